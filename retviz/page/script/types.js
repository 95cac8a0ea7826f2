/**
 * What the writer puts in a page. The Python module that fills each type is named beside it.
 *
 * @typedef {Float32Array | Float64Array | number[]} Column
 * @typedef {[number, number]} Point
 */

/**
 * Each value holds from its time until the next.
 * @template Value
 * @typedef {{times: Column, values: Value[]}} Changes
 */

/**
 * A line or a polygon as an SVG path, or a ring as x, y and radius (marks.py).
 * @typedef {object} Mark
 * @property {string} colour
 * @property {number} opacity
 * @property {string} [path]
 * @property {[number, number, number]} [ring]
 * @property {number} [width] Without one, it is filled.
 * @property {number} [dash]
 */

/**
 * (world.py) `lanes` and `grid` are in units of D, about the centre.
 * @typedef {object} World
 * @property {Point} centre
 * @property {number} radius
 * @property {number} scale The length that rounding errors grow with.
 * @property {[number, number, number, number]} box Left, bottom, right and top.
 * @property {number} hole The radius of an inner exit, or 0.
 * @property {number} speed
 * @property {number} reach The capture radius.
 * @property {number} evade
 * @property {number} sensing The range, or 0 if all is seen.
 * @property {number} area
 * @property {boolean} isRound
 * @property {boolean} hasSet
 * @property {Column | null} hull The corners of the vehicle's limit, x and y in turn.
 * @property {Lanes | null} lanes
 * @property {{xs: Column, ys: Column, values: Column} | null} grid Distances to the exit.
 *
 * @typedef {Record<"x" | "y" | "ux" | "uy" | "length" | "distance" | "joins", Column>
 *   & {seams: number[][], outlinesExit: boolean}} Lanes
 */

/**
 * (traces.py) A line starts at (x, y) at its birth.
 * @typedef {Record<"birth" | "x" | "y" | "vx" | "vy" | "deadline", Column>} Lines
 * @typedef {Record<"time" | "x" | "y" | "vx" | "vy" | "aimX" | "aimY", Column>} Legs
 * @typedef {[kind: string, first: number, end: number, label: string]} Shape
 *
 * @typedef {object} Track
 * @property {Legs} legs
 * @property {Shape[]} shapes
 * @property {Record<string, Column[]>} shapeColumns The rows of all shapes, by kind.
 * @property {Changes<number[]>} overlays
 * @property {Changes<string>} captions
 * @property {Changes<number>} chases The evader being chased, or −1.
 *
 * @typedef {object} StoredTrace
 * @property {number} end
 * @property {string | null} failure
 * @property {Point} earlier The captures and escapes of targets that are no longer held.
 * @property {number[]} earlierBy In a team, those captures by vehicle.
 * @property {Lines} lines
 * @property {Column} ids Each less the one before it.
 * @property {Column} caught
 * @property {Column | null} captors In a team, who caught each.
 * @property {(Lines & {counts: Column}) | null} turns
 * @property {Track[]} tracks
 */

/**
 * (appearance.py)
 * @typedef {object} VehicleLook
 * @property {string} colour
 * @property {Mark[]} still
 * @property {Mark[]} moving
 * @property {Mark[]} marker
 * @property {Record<string, string[]>} symbols The paper's names for its shapes, by kind.
 *
 * @typedef {object} Theme
 * @property {Record<string, string>} colours
 * @property {VehicleLook[]} vehicles One a panel.
 * @property {Mark[]} ground
 * @property {Mark[]} aim
 * @property {Mark[][]} symbols One for each entry of the legend.
 *
 * @typedef {Record<"spacing" | "readableSpacing" | "aspect" | "margin" | "mostZoom" | "groundScale"
 *   | "pastShown" | "trailSpan" | "captureSpan" | "escapeSpan" | "tailSpan" | "escapeStride"
 *   | "teamGrowth" | "teamLeast" | "fogTint"
 *   | "textScale" | "setTint" | "bandTint" | "regionTint" | "apolloniusTint", number>
 *   & {ladder: [spacing: number, dot: number, glyph: number, crowded: boolean][],
 *   strokes: Record<string, {width: number, opacity: number, dash: number, unit: "u" | "glyph"}>,
 *   smallDots: Point[], largeDots: Point[], samplesHeadings: boolean}} Sizes
 *
 * @typedef {object} Chart
 * @property {number} begin
 * @property {number} span
 * @property {number} top
 * @property {number} settling Until then the fraction swings widely.
 * @property {[share: number, align: string, label: string][]} times
 * @property {[value: number, label: string, panel: number | null][]} levels The bound is nobody's.
 * @property {Point[][]} curves
 */

/**
 * (writer.py)
 * @typedef {object} Rules
 * @property {string} identity
 * @property {Lines} lines
 * @property {number} dt
 * @property {number} firstTick
 * @property {number} ticks
 * @property {number} grid
 * @property {string} mark
 * @property {number} longestName
 * @property {string | null} best A sentence on the best route known.
 *
 * @typedef {{first: number, end: number, cuts: Point[], pace: number}} Span
 *
 * @typedef {object} Scene
 * @property {string} title
 * @property {string[]} facts
 * @property {string} text
 * @property {boolean} isBare
 * @property {{full: string, short: string, remark: string}[]} names
 * @property {number} clockDecimals
 * @property {string} theme
 * @property {Record<string, Theme>} themes
 * @property {[name: string, label: string, on: boolean][]} layers
 * @property {Changes<number[]> & {entries: [label: string, layers: string[]][]}} legend
 * @property {Chart | null} chart
 * @property {number} playback
 * @property {{zoom: number | null, follow: boolean}} camera
 * @property {Changes<number>} crowding The crowd as a multiple of the usual one.
 * @property {Sizes} sizes
 * @property {World} world
 * @property {Span} timeline
 * @property {StoredTrace[]} traces
 * @property {string | null} verdict What a replay of a round ends on.
 * @property {Rules | null} round
 * @property {Uint8Array<ArrayBuffer>[]} fonts Regular and bold.
 */

export {};
