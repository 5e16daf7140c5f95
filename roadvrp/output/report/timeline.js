// The timeline: a row for each vehicle, with its driving, waiting, service, break and windows.

// In seconds, the steps that read well on a clock.
const CLOCK_STEPS = [60, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400];

class Timeline {
  /** `onPoint` and `onPick` hear of the route and the stop that are pointed at and clicked. */
  constructor(card, model, { onPoint, onPick }) {
    Object.assign(this, { model, rows: card.querySelector(".rows"), axis: card.querySelector(".axis") });
    // One scale for all plans, so that stepping through them shows what changes.
    const [first, last] = extent(model.routes.flatMap(({ times }) => [times.departure, times.starts.at(-1)]));
    const margin = 0.015 * (last - first || 1);
    [this.first, this.span] = [first - margin, last - first + 2 * margin];
    this.rows.addEventListener("pointermove", (event) => onPoint(this.target(event), event));
    this.rows.addEventListener("click", (event) => onPick(this.target(event), event));
    this.rows.addEventListener("pointerleave", (event) => {
      if (event.pointerType === "mouse") onPoint(null, event);
    });
    new ResizeObserver(() => this.drawAxis()).observe(this.axis);
  }

  /** Where a time lies along a row, in per cent. */
  at(time) {
    return clamp((100 * (time - this.first)) / this.span, 0, 100);
  }

  drawAxis() {
    const least = (this.span * 62) / (this.axis.clientWidth || 600);
    const step = (this.model.minutesPerUnit && CLOCK_STEPS.find((one) => one >= least)) || roundStep(least);
    const start = Math.ceil(this.first / step) * step;
    const ticks = [];
    for (let time = start; this.at(time) < 99; time += step) {
      ticks.push(html("span", { style: `left: ${this.at(time)}%` }, this.model.clock(time)));
    }
    this.axis.replaceChildren(...ticks);
    this.rows.style.setProperty("--grid-start", `${this.at(start) * this.axis.clientWidth / 100}px`);
    this.rows.style.setProperty("--grid-step", `${(step / this.span) * this.axis.clientWidth}px`);
  }

  show(plan) {
    this.routes = this.model.routesOf(plan);
    this.rows.replaceChildren(...this.routes.map(this.row, this));
  }

  row(route, position) {
    const { departure, pause } = route.times;
    const visits = this.model.timesOf(route);
    const end = visits.at(-1).start;
    const stops = visits.slice(0, route.visits.length);
    const bars = (kind, spans, top, height) => {
      const d = spans.map(([from, to]) => `M${this.at(from)} ${top}H${this.at(to)}v${height}H${this.at(from)}z`);
      return svg("path", { class: kind, d: d.join("") });
    };
    const track = svg(
      "svg",
      { viewBox: "0 0 100 20", preserveAspectRatio: "none", style: `color: ${route.colour}` },
      bars("shift", route.shift ? [route.shift] : [], 2, 16),
      bars("driving", [[departure, end]], 8, 4),
      bars("waiting", stops.filter((one) => one.start > one.arrival).map((one) => [one.arrival, one.start]), 6, 8),
      bars("service", stops.map(({ start, leaves }) => [start, leaves]), 4, 12),
      bars("break", pause ? [pause] : [], 4, 12),
      bars("late", stops.filter(({ late }) => late).map(({ start, leaves }) => [start, leaves]), 1, 18),
    );
    const name = html("b", { title: route.title }, route.title);
    return html("div", { class: "lane", "data-route": position }, name, track, html("div", { class: "windows" }));
  }

  /** The route under the pointer, and the stop whose visit is nearest in time. */
  target(event) {
    const lane = event.target.closest("[data-route]");
    if (!lane) return null;
    const route = Number(lane.dataset.route);
    const { left, width } = lane.querySelector("svg").getBoundingClientRect();
    const time = this.first + (this.span * (event.clientX - left)) / width;
    const { pause } = this.routes[route].times;
    if (pause && time >= pause[0] && time <= pause[1]) return { route, pause };
    let [stop, least] = [undefined, (8 * this.span) / width];
    for (const visit of this.model.timesOf(this.routes[route]).slice(0, -1)) {
      const apart = Math.max(visit.arrival - time, time - visit.leaves, 0);
      if (apart < least) [stop, least] = [visit.stop, apart];
    }
    return { route, stop: Number(event.target.closest("[data-stop]")?.dataset.stop ?? stop) || undefined };
  }

  /** Mark a route's row, and on it a stop's visit and windows. */
  light(target) {
    for (const mark of this.rows.querySelectorAll(".cursor, .window")) mark.remove();
    for (const lane of this.rows.children) lane.classList.toggle("lit", lane === this.rows.children[target?.route]);
    const route = this.routes[target?.route];
    const visit = route && target.stop && this.model.timesOf(route).find(({ stop }) => stop === target.stop);
    if (!visit) return;
    const box = (kind, [from, to]) =>
      svg("path", { class: kind, d: `M${this.at(from)} 1H${this.at(to)}v18H${this.at(from)}z` });
    const track = this.rows.children[target.route].querySelector("svg");
    track.firstChild.after(...this.model.windowsOf(target.stop).map((span) => box("window", span)));
    track.append(box("cursor", [visit.start, visit.leaves]));
  }

  /** Below the selected route's row, give each stop with a window a line of its own. */
  select(position) {
    [...this.rows.children].forEach((lane, at) => {
      const visits = at === position ? this.model.timesOf(this.routes[at]).slice(0, -1) : [];
      lane.lastChild.replaceChildren(...visits.flatMap((visit) => this.windowLine(visit, this.routes[at].colour)));
    });
    const lane = this.rows.children[position];
    if (lane) this.rows.scrollTop = lane.offsetTop - this.rows.firstChild.offsetTop;
  }

  windowLine({ stop, start, leaves }, colour) {
    const bar = (kind, [from, to], more = "") =>
      html("i", { class: kind, style: `left: ${this.at(from)}%; right: ${100 - this.at(to)}%; ${more}` });
    const windows = this.model.windowsOf(stop).map((span) => bar("open", span));
    const visit = bar("visit", [start, leaves], `background: ${colour}`);
    const name = html("bdi", { "data-stop": stop }, this.model.stops.names?.[stop] || this.model.stops.ids[stop]);
    return windows.length ? [name, html("div", { "data-stop": stop }, ...windows, visit)] : [];
  }
}
