// The driver's page: ticks that survive a reload, and a map to pan and zoom.

const data = JSON.parse(byId("data").textContent);
const boxes = [...document.querySelectorAll(".stop input")];
const callOf = (sequence) => byId(`call-${sequence}`);

/** When each stop was ticked, by its number. The browser keeps them where it is allowed to. */
class Ticks {
  constructor(key) {
    this.key = `roadvrp-${key}`;
    this.times = {};
    this.load();
    this.save();
  }

  load() {
    try {
      this.times = { ...JSON.parse(localStorage.getItem(this.key)) };
    } catch {
      // They are kept for this visit only, and `save` says so.
    }
  }

  save() {
    try {
      localStorage.setItem(this.key, JSON.stringify(this.times));
      byId("forgetful").hidden = true;
    } catch {
      byId("forgetful").hidden = false;
    }
  }

  set(sequence, isDone) {
    if (isDone) this.times[sequence] = Date.now();
    else delete this.times[sequence];
    this.save();
  }

  clear() {
    this.times = {};
    this.save();
  }

  /** A tick of another day shows its date, since the same route may be driven again. */
  text(sequence) {
    if (!(sequence in this.times)) return "";
    const when = new Date(this.times[sequence]);
    const day = when.toDateString() === new Date().toDateString() ? "" : ` on ${when.toLocaleDateString()}`;
    return `Done at ${when.toTimeString().slice(0, 5)}${day}`;
  }
}

class RouteMap {
  constructor(figure, map, ticks) {
    Object.assign(this, { figure, map, ticks, drawing: figure.querySelector("svg") });
    this.stops = map.places.slice(1, map.stops + 1);
    this.depots = [map.places[0], ...map.places.slice(map.stops + 1)];
    this.signs = map.signs.flatMap(([name, length, places]) =>
      places.map(([x, y, angle]) => ({ name, length, place: [x, y], angle })),
    );
    // The page is drawn in the camera's own units, so two corners tell it all.
    this.camera = new Camera({ stops: { places: [map.half, map.half.map((side) => -side)] } });
    this.camera.listeners.push(() => this.look());
    new ResizeObserver(() => this.look()).observe(this.drawing);
    steer(this.camera, this.drawing, (event) => this.pick(event));
    onClick("[data-zoom]", ({ zoom }) => this.camera.zoomBy(Number(zoom)));
    onClick("[data-show]", ({ show }) => this.showLeg(Number(show)));
    onClick("#whole", () => this.showAll());
    this.camera.frame([...this.stops, ...map.legs.slice(1, map.stops).flat()], this.drawing);
  }

  showAll() {
    byId("spotlight").removeAttribute("d");
    this.camera.fit();
  }

  /** Show the way to a call from the one before. */
  showLeg(sequence) {
    byId("spotlight").setAttribute("d", this.drawing.querySelectorAll(".leg")[sequence - 1].getAttribute("d"));
    this.camera.frame([...this.map.legs[sequence - 1], this.map.places[sequence]], this.drawing);
    this.figure.scrollIntoView();
  }

  /** Go to the stop whose number was tapped. */
  pick({ clientX, clientY }) {
    const number = document.elementFromPoint(clientX, clientY)?.closest(".stop-number");
    if (number) callOf(number.dataset.stop).scrollIntoView();
  }

  look() {
    const { camera, drawing } = this;
    const sides = [drawing.clientWidth, drawing.clientHeight];
    if (!sides[0] || !sides[1]) return;
    this.pixel = Math.max(camera.box[2] / sides[0], camera.box[3] / sides[1]);
    this.view = [-0.5, 0.5].flatMap((way) => camera.centre.map((at, axis) => at + way * sides[axis] * this.pixel));
    drawing.setAttribute("viewBox", camera.box.join(" "));
    this.figure.style.setProperty("--pixel", this.pixel);
    // Labels are laid out afresh only once the fingers rest.
    clearTimeout(this.pending);
    this.pending = setTimeout(() => this.label(), 60);
  }

  label() {
    const labels = new Labels(this.view, this.pixel);
    labels.taken.push(...this.depots);
    this.stops.forEach((place, at) => labels.addNumber(place, at + 1, String(at + 1), data.colour, this.stops));
    const numbers = [...labels.taken];
    labels.addArrows(this.map.legs.flat());
    // A name stands beside its street, so the arrows on that street are not in its way.
    labels.taken = numbers;
    labels.addStreetNames(this.signs, this.pixel * this.map.metres < 5);
    byId("labels").replaceChildren(...labels.marks);
    for (const mark of this.drawing.querySelectorAll("[data-stop]")) {
      mark.firstChild.dataset.stop = mark.dataset.stop;
      mark.firstChild.classList.toggle("done", mark.dataset.stop in this.ticks.times);
    }
    if (!this.map.metres) return;
    const metres = roundStep(45 * this.pixel * this.map.metres);
    Object.assign(byId("scale"), { hidden: false, textContent: metres < 1000 ? `${metres} m` : `${metres / 1000} km` });
    byId("scale").style.width = `${metres / this.map.metres / this.pixel}px`;
  }
}

function start() {
  document.body.classList.add("running");
  const ticks = new Ticks(data.key);
  const map = data.map && new RouteMap(byId("map"), data.map, ticks);
  const nextBox = () => boxes.find((box) => !box.checked);

  function show() {
    for (const box of boxes) {
      box.checked = box.value in ticks.times;
      callOf(box.value).classList.toggle("done", box.checked);
      callOf(box.value).querySelector(".ticked").textContent = ticks.text(box.value);
    }
    byId("progress").textContent = `${boxes.filter((box) => box.checked).length} of ${boxes.length} done`;
    byId("next").textContent = nextBox() ? `Next: stop ${nextBox().value}` : "All done";
    map?.look();
  }

  for (const box of boxes) {
    box.addEventListener("change", () => {
      ticks.set(box.value, box.checked);
      show();
    });
  }
  onClick("#next", () => (nextBox() ? callOf(nextBox().value) : document.querySelector("main li:last-child")).scrollIntoView());
  onClick("#clear", () => {
    if (confirm("Clear all ticks?")) ticks.clear();
    show();
  });
  // The page may be open twice, as when a message's attachment is tapped again.
  addEventListener("storage", () => {
    ticks.load();
    show();
  });
  show();
}

start();
