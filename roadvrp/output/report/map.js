// One map of one plan. The streets have an SVG of their own, so a new plan does not repaint them.

const REACH_PIXELS = 12;
// Zoomed in, stops are numbered once each has a square of this many pixels a side.
const ROOM_FOR_NUMBERS = 62;

const pathOf = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
// A line of no length shows as its cap: a dot whose size does not change with the zoom.
const dotsOf = (points) => points.map((point) => `${pathOf([point])}h0`).join("");
const crossesOf = (points, arm) =>
  points.map(([x, y]) => `M${x - arm} ${y - arm}L${x + arm} ${y + arm}m${-2 * arm} 0L${x + arm} ${y - arm}`).join("");
const trianglesOf = (points, arm) =>
  points.map(([x, y]) => `M${x} ${y - 1.2 * arm}l${1.1 * arm} ${1.9 * arm}h${-2.2 * arm}z`).join("");

class PlanMap {
  /** `onPoint` and `onPick` hear of the route and the stop that are pointed at and clicked. */
  constructor(figure, model, camera, { onPoint, onPick }) {
    Object.assign(this, { figure, model, camera });
    this.streets = figure.querySelector(".streets");
    this.drawing = figure.querySelector(".drawing");
    this.stops = model.stops.places.map((place) => camera.project(place));
    this.depots = this.stops.slice(0, model.stops.depots);
    const layer = (kind, ...parts) => this.drawing.appendChild(svg("g", { class: kind }, ...parts));
    // From the bottom up. The routes' names come last, so that no mark hides one.
    this.territories = layer("territories");
    this.changed = layer("plan changed");
    this.depotLegs = layer("plan");
    layer("plan walks", ...this.drawWalks());
    this.routes = layer("plan tours");
    this.crossings = layer("crossings", svg("path", { class: "halo" }), svg("path"));
    this.marker = this.drawing.appendChild(svg("path", { class: "marker" }));
    this.spotlight = layer("spotlight");
    this.unserved = layer("unserved", svg("path")).firstChild;
    layer("depots", ...["depot-halo", "depot"].map((kind) => svg("path", { class: kind, d: dotsOf(this.depots) })));
    this.labels = layer("labels");
    this.badges = layer("badges");
    this.listen(onPoint, onPick);
    camera.listeners.push(() => this.look());
    new ResizeObserver(() => this.look()).observe(this.drawing);
  }

  listen(onPoint, onPick) {
    const { camera, drawing } = this;
    steer(camera, drawing, (event) => onPick(this.target(event), event));
    drawing.addEventListener("pointermove", (event) => {
      if (event.buttons) hideTooltip();
      else onPoint(this.target(event), event);
    });
    drawing.addEventListener("pointerleave", (event) => {
      if (event.pointerType === "mouse") onPoint(null, event);
    });
  }

  show(plan) {
    if (plan === this.plan) return;
    if (!this.plan && this.model.roads) this.drawStreets();
    this.plan = plan;
    this.figure.querySelector("figcaption strong").textContent = plan.title;
    this.figure.querySelector("figcaption span").textContent = plan.caption;
    const routes = this.model.routesOf(plan);
    this.depotLegs.replaceChildren(...routes.map(this.drawDepotLegs, this));
    this.routes.replaceChildren(...routes.map(this.drawRoute, this));
    this.badges.replaceChildren(...routes.map(this.drawBadge, this));
    this.drawChanges();
    this.drawTerritories();
    this.select(undefined);
    this.look();
  }

  drawStreets() {
    for (const kind of ["minor", "major"]) {
      const lines = unpackLines(this.model.roads[kind]).map((line) => this.trace(line));
      // In pieces, so that the browser can skip those out of sight.
      for (let at = 0; at < lines.length; at += 400) {
        this.streets.append(svg("path", { class: kind, d: lines.slice(at, at + 400).join("") }));
      }
    }
  }

  project(line) {
    return line.map((place) => this.camera.project(place));
  }

  trace(line) {
    return line.length ? pathOf(this.project(line)) : "";
  }

  drive(stops) {
    return this.trace(this.model.line(stops));
  }

  /** A dotted line from each stop that the van cannot reach to where it halts instead. */
  drawWalks() {
    const walks = Object.entries(this.model.stops.parked).map(([stop, { place }]) => [this.model.stops.places[stop], place]);
    const halts = dotsOf(this.project(walks.map(([, place]) => place)));
    return [svg("path", { d: walks.map((walk) => this.trace(walk)).join("") }), svg("path", { class: "halts", d: halts })];
  }

  drawDepotLegs({ path, visits, colour }, position) {
    const d = this.drive(path.slice(0, 2)) + this.drive(path.slice(visits.length));
    return svg("path", { class: "depot-legs", stroke: colour, "data-route": position, d });
  }

  drawBadge({ badge, colour }, position) {
    const width = Math.max(18, 9 + 6.2 * badge.length);
    const box = svg("rect", { x: -width / 2, y: -9, width, height: 18, rx: 5, fill: colour });
    return pinned(this.stops[this.plan.badges[position]], "badge", 0, box, svg("text", { y: 3.8 }, badge));
  }

  drawRoute({ visits, colour }, position) {
    const [tour, dots] = [this.drive(visits), dotsOf(visits.map((stop) => this.stops[stop]))];
    return svg(
      "g",
      { class: "route", stroke: colour, "data-route": position },
      svg("path", { class: "casing", d: tour }),
      svg("path", { class: "tour", d: tour }),
      svg("path", { class: "stop-halos", d: dots }),
      svg("path", { class: "stops", d: dots }),
    );
  }

  /** Ring each stop that moved in the colour of the vehicle that it had. */
  drawChanges() {
    const rings = (this.plan.changes.moved ?? []).map((stop) =>
      svg("path", { stroke: this.model.routeBefore(stop).colour, d: dotsOf([this.stops[stop]]) }),
    );
    this.changed.replaceChildren(...rings);
  }

  drawTerritories() {
    const routes = byId("show-territories").checked && this.plan ? this.model.routesOf(this.plan) : [];
    const outline = (visits) => this.model.ground(visits).map((ring) => this.trace(ring)).join("");
    this.territories.replaceChildren(...routes.map(({ visits, colour }) => svg("path", { color: colour, d: outline(visits) })));
  }

  /** Follow the camera. */
  look() {
    const { box, zoom } = this.camera;
    const { clientWidth: width, clientHeight: height } = this.drawing.parentElement;
    if (!this.plan || !width) return;
    for (const layer of [this.streets, this.drawing]) layer.setAttribute("viewBox", box.join(" "));
    // Until it is zoomed, the map lets a finger scroll the page.
    this.drawing.classList.toggle("zoomed", zoom > 1);
    this.drawing.classList.toggle("close-up", zoom > 8);
    this.pixel = Math.max(box[2] / width, box[3] / height);
    // Marks shrink as the stops crowd together on the screen.
    const spacing = (Math.min(width, height) * zoom) / Math.sqrt(this.stops.length);
    const weight = clamp(Math.sqrt(spacing / 70), 0.4, 1.15);
    this.drawing.style.setProperty("--weight", weight.toFixed(2));
    this.drawing.style.setProperty("--pixel", this.pixel);
    const roomForBadges = (Math.min(width, height) * zoom) / Math.sqrt(this.plan.routes.length);
    this.badges.toggleAttribute("hidden", roomForBadges < 70);
    const arm = (1.5 + 4 * weight) * this.pixel;
    for (const path of this.crossings.children) path.setAttribute("d", crossesOf(this.project(pairs(this.plan.crossings)), arm));
    this.unserved.setAttribute("d", trianglesOf(this.plan.unserved.map(([stop]) => this.stops[stop]), 1.2 * arm));
    if (this.model.onEarth) this.drawScale();
    // Placing labels takes a moment, so it waits until the map is at rest.
    clearTimeout(this.pending);
    this.pending = setTimeout(() => this.drawLabels(), 80);
  }

  drawScale() {
    const metresAPixel = this.pixel * this.camera.metresAUnit;
    const metres = roundStep(45 * metresAPixel);
    const bar = this.figure.querySelector(".scale");
    bar.style.width = `${metres / metresAPixel}px`;
    bar.textContent = metres < 1000 ? `${formatted(metres, 0, 1)} m` : `${metres / 1000} km`;
  }

  /** Label the selected route; or, zoomed in, every route in sight. */
  drawLabels() {
    const { clientWidth: width, clientHeight: height } = this.drawing.parentElement;
    const [[x, y], across, down] = [this.camera.centre, (width * this.pixel) / 2, (height * this.pixel) / 2];
    const labels = new Labels([x - across, y - down, x + across, y + down], this.pixel);
    const inSight = this.stops.filter((place) => labels.sees(place));
    const isClose = this.camera.zoom > 1.2 && inSight.length * ROOM_FOR_NUMBERS ** 2 < width * height;
    const every = this.model.routesOf(this.plan);
    const routes = every[this.selected] ? [every[this.selected]] : isClose ? every : [];
    const own = routes.flatMap(({ visits }) => visits.map((stop) => this.stops[stop])).filter((place) => labels.sees(place));
    labels.taken.push(...this.depots);
    for (const route of routes) {
      const [left, top] = this.stops[this.plan.badges[every.indexOf(route)]];
      labels.taken.push(...[-18, 0, 18].map((shift) => [left + shift * this.pixel, top - 21 * this.pixel]));
    }
    for (const { visits, colour } of routes) {
      visits.forEach((stop, at) => labels.addNumber(this.stops[stop], stop, at + 1, colour, own));
    }
    for (const { path } of routes) labels.addArrows(this.project(this.model.line(path)));
    if (routes.length && this.model.roads) labels.addStreetNames(this.signs(), this.pixel * this.camera.metresAUnit < 5);
    this.labels.replaceChildren(...labels.marks);
    this.drawing.classList.toggle("labelled", routes.length > 0);
  }

  /** The places where a street's name may stand. */
  signs() {
    const { points, names, degrees, nameOf, angles } = this.model.roads.signs;
    this.knownSigns ??= this.project(fromSteps(points)).map((place, at) => {
      const length = degrees[nameOf[at]] * this.camera.unitsADegree;
      return { place, name: names[nameOf[at]], length, angle: -angles[at] };
    });
    return this.knownSigns;
  }

  /** The stop, or else the route, under the pointer. */
  target(event) {
    const under = document.elementFromPoint(event.clientX, event.clientY)?.closest(".drawing :is([data-route], [data-stop])");
    const stop = Number(under?.dataset.stop ?? nearest(this.stops, pointIn(this.drawing, event), REACH_PIXELS * this.pixel));
    if (stop >= 0) return { stop, route: this.model.routeOf(this.plan, stop) };
    return under ? { route: Number(under.dataset.route) } : null;
  }

  /** Keep a route in front, with its labels; or, given undefined, none. */
  select(position) {
    this.selected = position;
    this.labels.replaceChildren();
    this.light(null);
    this.look();
  }

  /** Bring a route forward and mark a stop; or, given null, only the selected route. */
  light(target) {
    const positions = [...new Set([target?.route, this.selected])].filter((at) => this.routes.children[at]);
    const lit = `${this.plan.title} ${positions}`;
    this.drawing.classList.toggle("lit", positions.length > 0);
    if (lit !== this.lit) {
      const parts = positions.flatMap((at) => [this.depotLegs.children[at], this.routes.children[at]]);
      this.spotlight.replaceChildren(...parts.map((part) => part.cloneNode(true)));
      [...this.badges.children].forEach((badge, at) => badge.classList.toggle("own", positions.includes(at)));
    }
    this.lit = lit;
    const stop = this.stops[target?.stop];
    this.marker.setAttribute("d", stop ? dotsOf([stop]) : "");
  }
}
