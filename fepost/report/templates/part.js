// The 3D view: the part's surface in WebGL, coloured through the same texture as the pictures.
(async () => {
  const section = document.getElementById("part");
  const find = (selector) => section.querySelector(selector);
  const part = JSON.parse(find("script").textContent);
  const canvas = find("canvas");
  const gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true });
  if (!gl || !window.DecompressionStream) {
    find(".stage").hidden = find(".controls").hidden = true;
    find(".hint").textContent = "This browser has no WebGL 2. Use another, or open the folder with fepost view.";
    return;
  }

  const unpack = (text) => {
    const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
  };
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const plus = (a, scale, b) => a.map((value, k) => value + scale * b[k]);
  const add = (parent, tag, properties = {}) => parent.appendChild(Object.assign(document.createElement(tag), properties));

  const program = gl.createProgram();
  const compile = (kind, source) => {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, "#version 300 es\nprecision highp float;\n" + source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  };
  compile(gl.VERTEX_SHADER, `
    layout(location = 0) in vec3 point; layout(location = 1) in vec2 coordinate;
    uniform mat3 axes; uniform vec3 centre; uniform vec2 zoom; uniform float lift, cloud;
    out vec3 seen; centroid out vec2 at;
    void main() {
      seen = (point - centre) * axes; at = coordinate;
      // Of bare nodes, the worst is drawn in front.
      float depth = lift == 0.0 && cloud > 0.0 ? 0.8 + 0.05 * coordinate.x + 0.1 * coordinate.y : -(seen.z + lift) / 8.0;
      gl_Position = vec4(seen.xy * zoom, depth, 1.0); gl_PointSize = 7.0;
    }`);
  compile(gl.FRAGMENT_SHADER, `
    in vec3 seen; centroid in vec2 at; uniform sampler2D bands; uniform float lift, cloud; out vec4 colour;
    void main() {
      vec3 normal = normalize(cross(dFdx(seen), dFdy(seen)));
      float light = cloud > 0.0 ? 1.0 : 0.5 + 0.53 * abs(dot(normal, normalize(vec3(-0.25, 0.35, 1.0))));
      colour = vec4(lift > 0.0 ? vec3(0.0) : light * texture(bands, at).rgb, 1.0);
    }`);
  gl.linkProgram(program);
  gl.useProgram(program);
  gl.enable(gl.DEPTH_TEST);
  gl.pixelStorei(gl.UNPACK_ALIGNMENT, 1);
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);
  for (const wrap of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(gl.TEXTURE_2D, wrap, gl.CLAMP_TO_EDGE);
  const uniform = (name) => gl.getUniformLocation(program, name);
  const upload = (target, data) => {
    const buffer = gl.createBuffer();
    gl.bindBuffer(target, buffer);
    gl.bufferData(target, data, gl.STATIC_DRAW);
    return buffer;
  };

  const points = new Float32Array(await unpack(part.points));
  const corners = new Int32Array(await unpack(part.steps));
  for (let k = 1; k < corners.length; k++) corners[k] += corners[k - 1];
  const surface = upload(gl.ARRAY_BUFFER, points);
  upload(gl.ELEMENT_ARRAY_BUFFER, corners);
  gl.uniform1f(uniform("cloud"), corners.length ? 0 : 1);
  for (const each of part.layers) {
    each.buffer = upload(gl.ARRAY_BUFFER, await unpack(each.coordinates));
    each.marks = upload(gl.ARRAY_BUFFER, new Float32Array(each.spots.flatMap((spot) => spot.at)));
  }

  let layer, axes, centre, zoom, pending;
  const usePoints = (buffer) => {
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
    gl.enableVertexAttribArray(0);
  };

  function draw() {
    pending = false;
    const width = canvas.clientWidth, height = canvas.clientHeight, density = window.devicePixelRatio;
    if (!width) return;
    Object.assign(canvas, { width: width * density, height: height * density });
    gl.viewport(0, 0, canvas.width, canvas.height);
    gl.clearColor(1, 1, 1, 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix3fv(uniform("axes"), false, axes.flat());
    gl.uniform3fv(uniform("centre"), centre);
    gl.uniform2f(uniform("zoom"), (zoom * height) / width, zoom);
    gl.uniform1f(uniform("lift"), 0);
    usePoints(surface);
    gl.bindBuffer(gl.ARRAY_BUFFER, layer.buffer);
    gl.vertexAttribPointer(1, 2, gl.UNSIGNED_SHORT, true, 0, 0);
    gl.enableVertexAttribArray(1);
    if (corners.length) gl.drawElements(gl.TRIANGLES, corners.length, gl.UNSIGNED_INT, 0);
    else gl.drawArrays(gl.POINTS, 0, points.length / 3);

    // Each spot is a black dot just above the surface; where its pixel is not black, something hides it.
    gl.disableVertexAttribArray(1);
    gl.uniform1f(uniform("lift"), 0.012 / zoom);
    usePoints(layer.marks);
    gl.drawArrays(gl.POINTS, 0, layer.spots.length);
    layer.spots.forEach((spot, k) => {
      const [right, up] = axes.map((axis) => (dot(axis, plus(spot.at, -1, centre)) * zoom * height) / 2);
      const x = width / 2 + right, y = height / 2 + up, pixel = new Uint8Array(4), pin = find(".pins").children[k];
      gl.readPixels(x * density, y * density, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
      pin.classList.toggle("hidden", spot.buried || pixel[0] + pixel[1] + pixel[2] > 0);
      Object.assign(pin.style, { left: `${x}px`, top: `${height - y}px` });
    });
    section.dataset.drawn = Number(section.dataset.drawn ?? 0) + 1;
  }

  const redraw = () => (pending ||= requestAnimationFrame(draw));
  const look = (...view) => { [axes, centre, zoom] = view; redraw(); };
  const lookAtWhole = () => look(part.axes, [0, 0, 0], 1);

  function show(chosen) {
    layer = chosen;
    const [colours] = layer.texture, legend = find(".legend"), buttons = find(".controls span");
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB, colours.length, 2, 0, gl.RGB, gl.UNSIGNED_BYTE, new Uint8Array(layer.texture.flat(2)));
    for (const holder of [legend, buttons, find(".pins")]) holder.replaceChildren();
    add(legend, "strong", { textContent: layer.unit });
    const key = (className, colour, textContent) => {
      const row = add(legend, "div", { className });
      add(row, "i").style.background = colour;
      add(row, "span", { textContent });
    };
    layer.edges.forEach((edge, k) => key("edge", k < layer.edges.length - 1 ? `rgb(${colours[k]})` : "none", edge));
    for (const [meaning, colour] of Object.entries(layer.special)) key("", colour, meaning);
    layer.spots.forEach((spot) => {
      const textContent = `${spot.rank}: ${spot.text}${spot.buried ? ", inside" : ""}`;
      add(find(".pins"), "div", { className: "pin", textContent: spot.rank });
      add(buttons, "button", { textContent, onclick: () => look(spot.axes, spot.at, 5) });
    });
    redraw();
  }

  // Turns two of the view's axes about the third.
  function turn(i, j, angle) {
    const mixed = (a, sign, b) => plus(a.map((value) => value * Math.cos(angle)), sign * Math.sin(angle), b);
    axes = Object.assign([...axes], { [i]: mixed(axes[i], 1, axes[j]), [j]: mixed(axes[j], -1, axes[i]) });
  }
  const shift = (right, up) => {
    const perPixel = 2 / (zoom * canvas.clientHeight);
    centre = plus(plus(centre, right * perPixel, axes[0]), up * perPixel, axes[1]);
  };

  let last;
  canvas.onpointerdown = (event) => { canvas.setPointerCapture(event.pointerId); last = event; };
  canvas.onpointerup = canvas.onpointercancel = () => { last = null; };
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.onpointermove = (event) => {
    if (!last) return;
    const right = event.clientX - last.clientX, down = event.clientY - last.clientY;
    last = event;
    if (event.shiftKey || event.buttons > 1) shift(-right, down);
    else { turn(0, 2, right / 150); turn(1, 2, -down / 150); }
    redraw();
  };
  canvas.onwheel = (event) => {
    event.preventDefault();
    // What is under the pointer stays there.
    const right = event.offsetX - canvas.clientWidth / 2, up = canvas.clientHeight / 2 - event.offsetY;
    shift(right, up);
    zoom = Math.min(Math.max(zoom * Math.exp(-event.deltaY / (event.deltaMode ? 20 : 500)), 0.3), 2000);
    shift(-right, -up);
    redraw();
  };
  const choice = find("select");
  for (const each of part.layers) add(choice, "option", { textContent: each.heading });
  choice.onchange = () => show(part.layers[choice.selectedIndex]);
  choice.selectedIndex = part.first;
  find("button").onclick = lookAtWhole;
  lookAtWhole();
  choice.onchange();
  new ResizeObserver(redraw).observe(canvas);
})();
