// Ties the parts together. The state is the plan shown, any plan beside it, and any selected route.

class Report {
  constructor(model) {
    this.model = model;
    this.chart = new Chart(byId("chart"), model, (plan) => this.select(plan));
    this.list = new Lists(byId("lists"), model, {
      onPoint: (target) => this.light(target),
      onPick: (target) => this.follow(target, true),
    });
    if (byId("timeline")) this.timeline = new Timeline(byId("timeline"), model, this.handlers(true));
    if (model.stops.places) this.addMaps();
    this.listen();
    this.select(model.everyPlan[model.selected]);
    this.setView("single");
  }

  /** What pointing and clicking do on the map and the timeline. Only the latter `moves` the map. */
  handlers(moves) {
    const onPoint = (target, event) => {
      this.light(target);
      this.describe(target, this.plan, event);
    };
    const onPick = (target, event) => {
      const isAgain = target?.route === this.followed && target?.stop === undefined;
      this.follow(isAgain ? null : target, moves);
      if (target && !isAgain) this.list.reveal(target);
      onPoint(target, event);
    };
    return { onPoint, onPick };
  }

  addMaps() {
    const camera = (this.camera = new Camera(this.model));
    const pointBeside = (target, event) => {
      this.beside.light(target);
      this.describe(target, this.beside.plan, event);
    };
    this.map = new PlanMap(byId("plan-map"), this.model, camera, this.handlers(false));
    const handlers = { onPoint: pointBeside, onPick: pointBeside };
    this.beside = new PlanMap(byId("reference-map"), this.model, camera, handlers);
    const factors = { in: 1.6, out: 1 / 1.6 };
    onClick("[data-zoom]", ({ zoom }) => (zoom === "fit" ? this.follow(null, true) : camera.zoomBy(factors[zoom])));
    const box = byId("mark-crossings");
    box.addEventListener("change", () => document.body.classList.toggle("unmarked", !box.checked));
    byId("show-territories").addEventListener("change", () => {
      for (const map of [this.map, this.beside]) map.drawTerritories();
    });
  }

  /** Select the target's route, or none. If the map `moves`, it shows that route or stop, or all. */
  follow(target, moves) {
    const isNew = target?.route !== this.followed;
    this.followed = target?.route;
    if (isNew) for (const part of [this.map, this.timeline]) part?.select(this.followed);
    if (!moves || !this.map) return;
    const route = this.model.routesOf(this.plan)[this.followed];
    if (!target) this.camera.fit();
    else if (route && isNew) this.camera.frame(route.visits.map((stop) => this.map.stops[stop]), this.map.drawing);
    else if (target.stop !== undefined && this.camera.zoom > 1) this.camera.moveTo(this.map.stops[target.stop]);
  }

  listen() {
    const { model } = this;
    onClick("[data-plan]", ({ plan }) => this.select(model.named(plan)));
    onClick("[data-view]", ({ view }) => this.setView(view));
    onClick("#previous", () => this.step(-1));
    onClick("#next", () => this.step(1));
    onClick("#save", () => this.save());
    onClick("#print", () => window.print());
    byId("slider").addEventListener("input", ({ target }) => this.select(model.plans[target.value]));
    document.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.follow(null, true);
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!step || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.step(step);
    });
    window.addEventListener("scroll", hideTooltip);
    this.listenForPrinting();
  }

  /** Paper cannot be clicked, so it lists every stop; and it has a layout of its own. */
  listenForPrinting() {
    let opened = [];
    window.addEventListener("beforeprint", () => {
      opened = this.list.opened;
      this.list.opened = opened.map(() => true);
      this.light(null);
    });
    window.addEventListener("afterprint", () => (this.list.opened = opened));
    window.matchMedia("print").addEventListener("change", () => {
      for (const map of [this.map, this.beside]) map?.look();
      this.chart.draw();
      this.timeline?.drawAxis();
    });
  }

  step(direction) {
    const { plans } = this.model;
    this.select(plans[clamp(Number(byId("slider").value) + direction, 0, plans.length - 1)]);
  }

  select(plan) {
    if (plan === this.plan) return;
    const vehicle = this.plan && this.model.routesOf(this.plan)[this.followed]?.vehicle;
    [this.plan, this.followed] = [plan, undefined];
    for (const part of [this.chart, this.list, this.map, this.timeline]) part?.show(plan);
    const route = this.model.routesOf(plan).findIndex((one) => one.vehicle === vehicle);
    if (route >= 0) this.follow({ route }, false);
    this.writeVerdict(plan);
    this.writeFigures(plan);
    if (plan.number !== null) byId("slider").value = plan.number;
    byId("slider").setAttribute("aria-valuetext", plan.title);
    for (const button of document.querySelectorAll("[data-plan]")) {
      button.setAttribute("aria-pressed", this.model.named(button.dataset.plan) === plan);
    }
  }

  setView(view) {
    if (!this.map) return;
    const other = this.model.named(view);
    this.beside.figure.hidden = !other;
    document.body.classList.toggle("comparing", Boolean(other));
    if (other) this.beside.show(other);
    for (const button of document.querySelectorAll("[data-view]")) {
      button.setAttribute("aria-pressed", button.dataset.view === view);
    }
  }

  writeVerdict({ title, against, proved }) {
    const proof = { true: " · proved", false: " · not proved" }[proved] ?? "";
    const alone = this.model.plans.length === 1;
    const cheapest = alone ? "The best plan found" : "The cheapest plan found";
    const notes = [
      against.cheapest && "Compared with the cheapest plan.",
      !against.cheapest && !alone && `Move right for ${this.model.gainNoun}.`,
      against.baseline && `Against the baseline: ${against.baseline}.`,
    ];
    byId("plan-title").textContent = title + proof;
    // Each clause stays on one line where it can.
    const clauses = capitalised(against.cheapest ?? cheapest).split(/(?<=,) /);
    byId("sentence").replaceChildren(...clauses.flatMap((clause) => [html("span", {}, clause), " "]));
    byId("sentence-note").textContent = notes.filter(Boolean).join("\n");
  }

  writeFigures({ figures, uneven }) {
    for (const [name, text] of Object.entries(figures)) byId(`figure-${name}`)?.replaceChildren(text);
    byId("figure-day")?.classList.toggle("uneven", uneven);
  }

  light(target) {
    for (const part of [this.map, this.list, this.timeline]) part?.light(target);
  }

  describe(target, plan, event) {
    if (!target) return hideTooltip();
    const [{ model }, { stop, pause }] = [this, target];
    const route = model.routesOf(plan)[target.route];
    if (pause) return showTooltip(event, route.title, `Break ${model.spanText(pause)}`);
    if (stop === undefined) return showTooltip(event, route.title, route.caption);
    const lines = [model.stops.parked[stop]?.text];
    if (model.isDepot(stop)) return showTooltip(event, "Depot", [model.stopLabel(stop), ...lines].filter(Boolean).join("\n"));
    const windows = model.windowsOf(stop).map((span) => model.spanText(span));
    const before = model.routeBefore(stop);
    if (windows.length) lines.unshift(`Window ${windows.join(", ")}`);
    if (route) lines.unshift(...this.visitLines(route, stop));
    else lines.unshift(`Unserved: ${plan.unserved.find(([one]) => one === stop)[1]}`);
    if (Object.values(plan.changes).some((stops) => stops.includes(stop))) lines.push(before ? `Was with ${before.title}` : "New");
    showTooltip(event, model.stopLabel(stop), lines.filter(Boolean).join("\n"));
  }

  visitLines(route, stop) {
    const [{ model }, at] = [this, route.visits.indexOf(stop)];
    const demand = formatted(model.stops.demands[stop], 0, 3);
    const place = `${route.title}, stop ${at + 1} of ${route.visits.length}, demand ${demand}`;
    if (!model.onTheClock) return [place];
    const { arrival, start, leaves, late } = model.timesOf(route)[at];
    const wait = model.clock(arrival) === model.clock(start) ? "" : `, after waiting from ${model.clock(arrival)}`;
    return [place, `Served ${leaves > start ? model.spanText([start, leaves]) : model.clock(start)}${late ? ", late" : wait}`];
  }

  save() {
    const { model, plan } = this;
    const stem = `${model.name.replace(/[^\p{L}\p{N}]+/gu, "-")}-plan-${plan.number ?? "baseline"}`;
    if (model.onEarth) download(`${stem}.geojson`, "application/geo+json", model.geojson(plan));
    else download(`${stem}.sol`, "application/octet-stream", model.sol(plan));
  }
}

new Report(new Model(JSON.parse(byId("data").textContent)));
