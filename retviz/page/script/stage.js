/** The whole picture, as a function of the traces, a time and a look. */

import { byId, write } from "./dom.js";
import { ChartPainter } from "./frame/chart.js";
import { Counters, Legend } from "./frame/figures.js";
import { arrange } from "./frame/layout.js";
import { Panel } from "./frame/panel.js";
import { clamp } from "./numbers.js";

/** @import { Camera, Look } from "./frame/panel.js" */
/** @import { Trace } from "./trace.js" */
/** @import { Point, Scene } from "./types.js" */

export class Stage {
  /**
   * @param {Scene} scene
   * @param {Trace[]} traces In a round, the first is the player's.
   */
  constructor(scene, traces) {
    this.scene = scene;
    this.panels = traces.map((trace, number) => new Panel(scene, number, trace));
    this.counters = new Counters(this.panels);
    this.legend = new Legend(scene);
    this.chart =
      scene.chart &&
      new ChartPainter(
        scene.chart,
        scene.names.map(({ short }) => short),
      );
    /** @type {Look} */
    this.look = {
      theme: scene.themes[scene.theme],
      layers: new Set(scene.layers.filter(([, , on]) => on).map(([name]) => name)),
      camera: { ...scene.camera, centre: null },
    };
    /** Whether the picture must be drawn again even if the time stands still. */
    this.isStale = true;
    this.isArranged = false;
    this.density = devicePixelRatio;
    this.clockFormat = new Intl.NumberFormat("en", {
      minimumFractionDigits: scene.clockDecimals,
      maximumFractionDigits: scene.clockDecimals,
    });

    write(byId("title"), scene.title);
    write(byId("story"), scene.text);
    document.body.classList.toggle("bare", scene.isBare);
    write(byId("facts"), scene.facts.map((fact) => fact.replaceAll(" ", "\u00a0")).join("  ·  "));
    for (const panel of this.panels) {
      const isOpponent = scene.round && panel.number > 0;
      byId(isOpponent ? "opponents" : "fields").append(panel.element);
      if (!isOpponent) byId("insets").append(panel.inset.canvas);
    }
    document.body.dataset.kind = scene.round ? "round" : traces.length > 1 ? "race" : "lone";
    if (scene.round || traces.length === 1) {
      byId("lone").append(this.panels[0].heading);
      byId("lone").style.setProperty("--accent", "var(--vehicle-0)");
    }
    this.setTheme(scene.theme);
    new ResizeObserver(() => this.rearrange()).observe(byId("stage"));
  }

  rearrange() {
    this.isArranged = false;
    this.isStale = true;
  }

  /** @param {string} name */
  setTheme(name) {
    const { style } = document.documentElement;
    const theme = this.scene.themes[name];
    this.look.theme = theme;
    style.colorScheme = name;
    for (const [role, colour] of Object.entries(theme.colours))
      style.setProperty(`--${role}`, colour);
    for (const [k, { colour }] of theme.vehicles.entries())
      style.setProperty(`--vehicle-${k}`, colour);
    this.rearrange();
  }

  toggleTheme() {
    this.setTheme(this.look.theme === this.scene.themes.dark ? "light" : "dark");
  }

  /**
   * @param {string} layer
   * @param {boolean} isOn
   */
  setLayer(layer, isOn) {
    if (isOn) this.look.layers.add(layer);
    else this.look.layers.delete(layer);
    this.rearrange();
  }

  /** @param {Camera} camera */
  setCamera(camera) {
    this.look.camera = camera;
    this.isStale = true;
  }

  /**
   * Closer by `factor`, with `pivot` staying where it is in its panel.
   * @param {number} factor
   * @param {Panel} panel
   */
  zoomBy(factor, panel = this.panels[0], pivot = panel.lens.centre) {
    const { camera } = this.look;
    const before = panel.zoom(camera);
    const zoom = clamp(before * factor, 1, this.scene.sizes.mostZoom);
    const from = camera.centre ?? panel.home.centre;
    const centre = /** @type {Point} */ (pivot.map((p, k) => p + ((from[k] - p) * before) / zoom));
    if (zoom < 1 + 1e-9) this.setCamera({ zoom: null, centre: null, follow: false });
    else if (camera.follow) this.setCamera({ ...camera, zoom });
    // Zooming out draws the view back to the middle, so that it arrives there without a jump.
    else this.lookAt(centre, zoom, factor < 1 ? Math.min(zoom - 1, 1) : 1);
  }

  /**
   * Drags the field by some pixels, which ends any following.
   * @param {number} across
   * @param {number} down
   * @param {Panel} panel
   */
  panBy(across, down, panel) {
    const { camera } = this.look;
    const zoom = panel.zoom(camera);
    const [x, y] = camera.centre ?? panel.lens.centre;
    const scale = zoom * panel.home.scale;
    if (zoom > 1) this.lookAt([x - across / scale, y + down / scale], zoom, 1);
  }

  toggleFollow() {
    const { zoom, follow } = this.look.camera;
    const centre = follow && zoom ? this.panels[0].lens.centre : null;
    this.setCamera({ zoom: zoom === 1 ? null : zoom, centre, follow: !follow });
  }

  /**
   * At the nearest place in the middle `share` of the field.
   * @param {Point} place
   * @param {number} zoom
   * @param {number} share
   */
  lookAt(place, zoom, share) {
    const { box } = this.scene.world;
    const centre = place.map((value, k) => {
      const [middle, half] = [(box[k] + box[k + 2]) / 2, (share * (box[k + 2] - box[k])) / 2];
      return clamp(value, middle - half, middle + half);
    });
    this.setCamera({ zoom, centre: /** @type {Point} */ (centre), follow: false });
  }

  /** @param {number} time */
  draw(time, isMoving = false) {
    const { look, scene } = this;
    this.counters.draw(time);
    if (this.legend.list(time, look) || !this.isArranged || this.density !== devicePixelRatio) {
      document.body.dataset.layers = [...look.layers].join(" ");
      const u = arrange(this.panels, scene.sizes);
      if (!this.panels.every((panel) => panel.showName("full"))) {
        for (const panel of this.panels) panel.showName("short");
      }
      this.legend.paint(look, Math.max(u, 0.7));
      this.chart?.resize(u);
      this.isArranged = true;
      this.density = devicePixelRatio;
    }
    for (const panel of this.panels) panel.draw(time, look, isMoving);
    this.chart?.draw(time, look.theme);
    write(byId("clock"), `t = ${this.clockFormat.format(time)}`);
    write(byId("banner"), (time >= scene.timeline.end && scene.verdict) || "");
    byId("follow").ariaPressed = `${look.camera.follow}`;
    this.isStale = false;
  }
}
