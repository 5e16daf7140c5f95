// The lists of routes, unserved stops and changes. A route lists its stops only once it is opened.

const CHANGE_KINDS = ["moved", "vehicle gone", "new", "unserved"];

const swatch = (colour) => html("i", { class: "swatch", style: `background: ${colour}` });

class Lists {
  /** `onPoint` hears of what is pointed at, and `onPick` of a route's or a stop's row being clicked. */
  constructor(card, model, { onPoint, onPick }) {
    Object.assign(this, { card, model, container: byId("routes") });
    for (const kind of ["pointerover", "focusin"]) {
      card.addEventListener(kind, (event) => onPoint(this.target(event.target)));
    }
    card.addEventListener("focusout", () => onPoint(null));
    card.addEventListener("pointerleave", (event) => {
      if (event.pointerType === "mouse") onPoint(null);
    });
    card.addEventListener("click", (event) => {
      const target = this.target(event.target);
      // The click comes before the toggle, so an open route is one that is being closed.
      if (target) onPick(event.target.closest("[open] > summary") ? null : target);
    });
    card.addEventListener("toggle", (event) => this.listStops(event.target), true);
  }

  target(node) {
    const [route, stop] = ["route", "stop"].map((key) => {
      const value = node.closest(`[data-${key}]`)?.dataset[key];
      return value && Number(value);
    });
    return (route ?? stop) === undefined ? null : { route: route ?? this.model.routeOf(this.plan, stop), stop };
  }

  show(plan) {
    const opened = new Set(this.routes?.filter((_, at) => this.opened[at]).map(({ vehicle }) => vehicle));
    [this.plan, this.routes] = [plan, this.model.routesOf(plan)];
    this.container.replaceChildren(...this.routes.map(this.summary, this));
    this.opened = this.routes.map(({ vehicle }) => opened.has(vehicle));
    this.fillSection("unserved", plan.unserved.map(([stop, reason]) => this.item(stop, reason)));
    const changes = CHANGE_KINDS.flatMap((kind) => (plan.changes[kind] ?? []).map((stop) => [stop, kind]));
    this.fillSection("changes", changes.map(([stop, kind]) => this.change(stop, kind)));
  }

  fillSection(id, items) {
    byId(id).hidden = !items.length;
    byId(id).querySelector("h2 span").textContent = formatted(items.length);
    byId(id).querySelector("ul").replaceChildren(...items);
  }

  item(stop, ...detail) {
    return html("li", { "data-stop": stop }, html("bdi", {}, this.model.stopLabel(stop)), html("span", {}, ...detail));
  }

  change(stop, kind) {
    const [before, after] = [this.model.routeBefore(stop), this.routes[this.model.routeOf(this.plan, stop)]];
    const name = (route) => [swatch(route.colour), html("bdi", {}, route.title)];
    const from = before ? [...name(before), kind === "vehicle gone" ? " (gone)" : ""] : ["new"];
    return this.item(stop, ...from, " → ", ...(after ? name(after) : ["unserved"]));
  }

  /** For each route, whether its stops are shown. */
  get opened() {
    return [...this.container.children].map((details) => details.open);
  }

  set opened(flags) {
    [...this.container.children].forEach((details, position) => {
      details.open = Boolean(flags[position]);
      this.listStops(details);
    });
  }

  summary(route, position) {
    const { title, figures, colour, overloaded, faults, times } = route;
    const travel = this.model.progress(route).at(-1).travel;
    const last = this.model.onTheClock ? this.model.spanText([times.departure, times.starts.at(-1)]) : this.model.travelText(travel);
    const cells = this.cells(figures.stops, figures.load, figures.length_km, last);
    const row = html("summary", { class: "route-row" }, html("b", { title }, swatch(colour), title), ...cells);
    row.classList.toggle("overloaded", overloaded);
    row.classList.toggle("faulty", faults.length > 0);
    return html("details", { "data-route": position }, row, ...faults.map((text) => html("p", { class: "fault" }, `It ${text}.`)));
  }

  cells(count, load, kilometres, last) {
    const length = this.model.hasLengths ? [formatted(kilometres, 1)] : [];
    const texts = [count, formatted(load, 0, 3), ...length, last];
    return texts.filter((text) => text !== null).map((text) => html("span", {}, text));
  }

  listStops(details) {
    if (!details.open || details.querySelector("ol")) return;
    const [{ model }, route] = [this, this.routes[details.dataset.route]];
    const rows = model.progress(route).map(({ stop, load, metres, travel }, at) => {
      const end = model.stops.depots > 1 ? `Ends at ${model.stopLabel(stop)}` : "Back at the depot";
      const [number, label] = model.isDepot(stop) ? ["", end] : [at + 1, model.stopLabel(stop)];
      const name = html("div", {}, html("small", {}, number), html("bdi", {}, label));
      const last = model.onTheClock ? model.clock(route.times.starts[at]) : model.travelText(travel);
      return html("li", { class: "route-row", "data-stop": stop }, name, ...this.cells(null, load, metres / 1000, last));
    });
    details.append(html("ol", { "aria-label": "Stops, with totals so far" }, ...rows));
  }

  light(target) {
    for (const row of this.card.querySelectorAll(".lit")) row.classList.remove("lit");
    this.row(target)?.classList.add("lit");
    for (const row of this.card.querySelectorAll(`ul [data-stop="${target?.stop}"]`)) row.classList.add("lit");
  }

  row(target) {
    const details = this.container.children[target?.route];
    const stop = details?.open && details.querySelector(`[data-stop="${target.stop}"]`);
    return stop || details?.firstChild;
  }

  /** Open a route and, where the list scrolls by itself, bring its stop into sight. */
  reveal(target) {
    const details = this.container.children[target.route];
    if (!details) return;
    details.open = true;
    this.listStops(details);
    const top = (node) => node.getBoundingClientRect().top;
    this.card.scrollTop += top(this.row(target)) - top(this.card) - 60;
  }
}
