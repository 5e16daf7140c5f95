// Unpacks what payload.py packed, and answers questions about plans.

function pairs(values) {
  return Array.from({ length: values.length / 2 }, (_, at) => [values[2 * at], values[2 * at + 1]]);
}

function fromSteps({ steps, decimals }) {
  let [x, y] = [0, 0];
  const unit = Number(`1e${decimals}`);
  return pairs(steps).map(([dx, dy]) => [(x += dx) / unit, (y += dy) / unit]);
}

function unpackLines({ points, lengths }) {
  const places = fromSteps(points);
  let start = 0;
  return lengths.map((length) => places.slice(start, (start += length)));
}

/** Cut a line whose longitudes pass ±180° into parts that do not, as RFC 7946 asks. */
function cutAt180(line) {
  const edge = line[0][0] < 0 ? -180 : 180;
  const points = line.flatMap(([x1, y1], at) => {
    const [x0, y0] = line[at - 1] ?? line[0];
    const cut = (x0 - edge) * (x1 - edge) < 0 ? [[edge, y0 + ((y1 - y0) * (edge - x0)) / (x1 - x0)]] : [];
    return [...cut, [x1, y1]];
  });
  const parts = [];
  let before;
  points.slice(1).forEach((end, at) => {
    const shift = Math.max(Math.abs(points[at][0]), Math.abs(end[0])) > 180 ? 2 * edge : 0;
    const wrapped = ([x, y]) => [x - shift, y].map((value) => Number(value.toFixed(7)));
    if (shift !== before) parts.push([wrapped(points[at])]);
    parts.at(-1).push(wrapped(end));
    before = shift;
  });
  return parts;
}

class Model {
  constructor(data) {
    Object.assign(this, data);
    this.everyPlan = this.baseline ? [...this.plans, this.baseline] : this.plans;
    this.legNumbers = new Map(this.legs.map(([from, to], number) => [`${from}-${to}`, number]));
    this.points = this.roads && fromSteps(this.roads.points);
  }

  named(name) {
    const { plans, chosen, baseline } = this;
    return { cheapest: plans[0], chosen: plans[chosen], compact: plans.at(-1), baseline }[name];
  }

  /** A plan's routes. Each one's `path` is its stops, between its start and any end. */
  routesOf(plan) {
    plan.unpacked ??= plan.routes.map((number, position) => {
      const route = this.routes[number];
      const path = [route.start, ...route.visits, ...(route.end === null ? [] : [route.end])];
      return { ...route, path, colour: this.palette[plan.colours[position]] };
    });
    return plan.unpacked;
  }

  /** The position of the route that serves a stop, if one does. */
  routeOf(plan, stop) {
    plan.served ??= new Map(this.routesOf(plan).flatMap(({ visits }, at) => visits.map((one) => [one, at])));
    return plan.served.get(stop);
  }

  /** The route that had a stop in the baseline, if one did. */
  routeBefore(stop) {
    return this.baseline ? this.routesOf(this.baseline)[this.routeOf(this.baseline, stop)] : undefined;
  }

  isDepot(stop) {
    return stop < this.stops.depots;
  }

  stopLabel(stop) {
    const [id, name] = [this.stops.ids[stop], this.stops.names?.[stop]];
    if (!this.onEarth) return `${this.isDepot(stop) ? "Depot" : "Customer"} ${id}`;
    return name && name !== id ? `${id} · ${name}` : id;
  }

  travelText(travel) {
    return this.minutesPerUnit ? formatted(travel * this.minutesPerUnit, 1) : formatted(travel, 0, 2);
  }

  /** A moment as 09:00, or in a VRPLIB file's own units. */
  clock(time) {
    if (!this.minutesPerUnit) return formatted(time, 0, 1);
    const minutes = Math.floor(time / 60);
    return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
  }

  spanText([from, to]) {
    return `${this.clock(from)}–${this.clock(to)}`;
  }

  windowsOf(stop) {
    return this.stops.windows[stop] ?? [];
  }

  /** The times at each stop of a route, and last at its end. */
  timesOf({ visits, end, times }) {
    return [...visits, end].map((stop, at) => {
      const start = times.starts[at];
      const leaves = start + (this.stops.service[stop] ?? 0);
      return { stop, arrival: times.arrivals[at] ?? start, start, leaves, late: times.late.includes(at) };
    });
  }

  legsThrough(stops) {
    return stops.slice(1).map((stop, at) => this.legNumbers.get(`${stops[at]}-${stop}`));
  }

  /** Running totals at each stop of a route's path after the first. With pickups, the load aboard. */
  progress({ path, loads }) {
    let [delivered, metres, travel] = [0, 0, 0];
    return this.legsThrough(path).map((leg, at) => {
      const [, stop, legTravel, legMetres] = this.legs[leg];
      delivered += this.stops.demands[stop];
      metres += legMetres ?? 0;
      travel += legTravel;
      return { stop, load: loads ? (loads[at] ?? loads.at(-1)) : delivered, metres, travel };
    });
  }

  /** The drive through `stops`, with no point twice in a row. */
  line(stops) {
    const line = [];
    const add = (point) => (point[0] !== line.at(-1)?.[0] || point[1] !== line.at(-1)?.[1]) && line.push(point);
    if (!this.roads) for (const stop of stops) add(this.stops.places[stop]);
    for (const leg of this.roads ? this.legsThrough(stops) : []) {
      for (const [first, last] of pairs(this.roads.legRuns[leg])) {
        const step = last < first ? -1 : 1;
        for (let at = first; at !== last + step; at += step) add(this.points[at]);
      }
    }
    return line;
  }

  /** The rings round the ground of some stops. */
  ground(stops) {
    if (!this.rings) {
      this.rings = this.stops.ids.map(() => []);
      unpackLines(this.cells).forEach((ring, at) => this.rings[this.cells.stops[at]].push(ring));
    }
    return stops.flatMap((stop) => this.rings[stop]);
  }

  /** The same features as `roadvrp export` writes for the plan's routes. */
  geojson(plan) {
    const routes = this.routesOf(plan);
    const lines = routes.map(({ path }) => this.line(path)).map((line) => (line[1] ? line : [line[0], line[0]]));
    const isCut = lines.some((line) => line.some(([lon]) => Math.abs(lon) > 180));
    const features = routes.map(({ figures, colour }, at) => ({
      type: "Feature",
      properties: { plan: plan.number, route: at + 1, ...figures, stroke: colour },
      geometry: isCut
        ? { type: "MultiLineString", coordinates: cutAt180(lines[at]) }
        : { type: "LineString", coordinates: lines[at] },
    }));
    return JSON.stringify({ type: "FeatureCollection", features });
  }

  /** In a mixed fleet, `Route #k` is vehicle k's. */
  sol(plan) {
    const lines = [];
    this.routesOf(plan).forEach(({ vehicle, visits }) => {
      const own = this.solVehicles.indexOf(vehicle);
      lines[own < 0 ? Math.max(lines.length, this.solVehicles.length) : own] = visits;
    });
    const texts = Array.from(lines, (visits = [], at) => `${[`Route #${at + 1}:`, ...visits].join(" ")}\n`);
    return `${texts.join("")}Cost ${plan.cost}\n`;
  }
}
