"""What every part of fepost uses: units, statuses, checked settings, progress, kernels, files and wording."""
