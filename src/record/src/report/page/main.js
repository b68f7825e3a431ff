// Ties the view, the plots and the controls to one time and one vehicle.

const element = (id) => document.getElementById(id);
const camera = new Camera(element("scene"), sceneLow, sceneHigh, () => show());
const scene = new Scene(element("scene"), camera);
const closest = closestApproach();
const shown = { time: duration, vehicle: flight.vehicles[0], figures: [], playing: false, ...closest };

/** The vehicle that came closest to an obstacle and when, or null without obstacles. */
function closestApproach() {
  const least = (vehicle) => extent(vehicle.series.clearance)[0];
  const vehicle = flight.vehicles.reduce((one, other) => (least(other) < least(one) ? other : one));
  const row = vehicle.series.clearance.indexOf(least(vehicle));
  return row < 0 ? null : { vehicle, time: vehicle.series.t[row] };
}

function show() {
  const { time, vehicle } = shown;
  const position = positionAt(vehicle, rowAt(vehicle, time));
  element("time").value = time;
  const remark = time === closest?.time && vehicle === closest.vehicle ? ", the closest approach" : "";
  const place = position ? `at ${position.map((value) => value.toFixed(2)).join(", ")} m` : "";
  element("readout").textContent = `t = ${time.toFixed(2)} s${remark}\n${place}`;
  scene.draw(time, vehicle);
  for (const figure of shown.figures) figure.show(time);
}

function seek(time) {
  shown.time = Math.min(duration, Math.max(0, time));
  show();
}

function layOut() {
  const [parent, { vehicle }] = [element("plots"), shown];
  parent.replaceChildren();
  shown.figures = [new Timeline(parent, vehicle, seek), ...plotsOf(vehicle).map((plot) => new Plot(parent, vehicle, plot, seek))];
  show();
}

function setPlaying(playing) {
  cancelAnimationFrame(shown.frame);
  shown.playing = playing;
  element("play").textContent = playing ? "Pause" : "Play";
  if (!playing) return;
  if (shown.time >= duration || shown.time === closest?.time) shown.time = 0;
  const advance = (before) => {
    shown.frame = requestAnimationFrame((now) => {
      seek(shown.time + ((now - (before ?? now)) / 1000) * element("rate").value);
      if (shown.time < duration) advance(now);
      else setPlaying(false);
    });
  };
  advance();
}

element("time").max = duration;
element("time").addEventListener("input", (event) => seek(Number(event.target.value)));
element("play").addEventListener("click", () => setPlaying(!shown.playing));
element("save").addEventListener("click", () => {
  Object.assign(document.createElement("a"), { download: "flight.png", href: element("scene").toDataURL() }).click();
});
element("vehicle").hidden = flight.vehicles.length < 2;
element("vehicle").append(...flight.vehicles.map((vehicle) => new Option(vehicle.name)));
element("vehicle").selectedIndex = flight.vehicles.indexOf(shown.vehicle);
element("vehicle").addEventListener("change", (event) => {
  shown.vehicle = flight.vehicles[event.target.selectedIndex];
  layOut();
});
for (const button of document.querySelectorAll("[data-view]")) {
  button.addEventListener("click", () => {
    camera.setView(button.dataset.view);
    show();
  });
}
for (const button of document.querySelectorAll("[data-time]")) {
  button.addEventListener("click", () => {
    seek(Number(button.dataset.time));
    element("replay").scrollIntoView({ block: "nearest" });
  });
}
addEventListener("resize", layOut);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", layOut);
layOut();
