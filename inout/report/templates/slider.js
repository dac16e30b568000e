(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("beta-data").textContent);
  const plot = byId("beta-plot");
  const slider = byId("beta-slider");
  const format = new Intl.NumberFormat(document.documentElement.lang, { maximumSignificantDigits: 6 });

  const highest = Math.max(...data.yield.map((curve) => Math.max(...curve)));
  const power = 10 ** Math.floor(Math.log10(highest / 5));
  const step = [1, 2, 5, 10].map((n) => n * power).find((size) => highest / size <= 6);
  const ticks = Math.ceil(highest / step);
  const limit = data.multiplier.at(-1);
  const x = (multiplier) => 85 + (700 * multiplier) / limit;
  const y = (tonnes) => 305 - (290 * tonnes) / (ticks * step);
  const points = (curve) => curve.map((tonnes, i) => `${x(data.multiplier[i])},${y(tonnes)}`).join(" ");

  function draw(tag, attributes, text = "") {
    const element = document.createElementNS(plot.namespaceURI, tag);
    Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
    element.textContent = text;
    return plot.appendChild(element);
  }

  for (let tick = 0; tick <= ticks; tick++) {
    const height = y(tick * step);
    draw("line", { x1: x(0), x2: x(limit), y1: height, y2: height, stroke: "#e6e9ec" });
    draw("text", { x: x(0) - 8, y: height + 4, "text-anchor": "end" }, format.format(tick * step));
  }
  for (let multiplier = 0; multiplier <= limit; multiplier += 0.5) {
    draw("text", { x: x(multiplier), y: 324, "text-anchor": "middle" }, format.format(multiplier));
  }
  draw("line", { x1: x(1), x2: x(1), y1: y(0), y2: y(ticks * step), stroke: "#7a8590", "stroke-dasharray": "2 3" });
  for (let index = 0; index < data.yield.length; index += 10) {
    draw("polyline", { points: points(data.yield[index]), fill: "none", stroke: "#ccd2d8" });
  }
  const localPart = draw("polygon", { "fill-opacity": 0.18 });
  const curve = draw("polyline", { id: "beta-curve", fill: "none", "stroke-width": 3.5 });

  function update() {
    const index = Number(slider.value);
    const colour = `rgb(${data.colours[index]})`;
    curve.setAttribute("points", points(data.yield[index]));
    curve.setAttribute("stroke", colour);
    localPart.setAttribute("points", `${points(data.local[index])} ${x(limit)},${y(0)}`);
    localPart.setAttribute("fill", colour);
    slider.setAttribute("aria-valuetext", data.beta[index]);
    byId("beta-value").textContent = `β = ${data.beta[index]}`;
    byId("beta-readout").textContent = data.readouts[index];
  }
  slider.addEventListener("input", update);
  update();
})();
