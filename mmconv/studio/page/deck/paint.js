// Draws notes on a canvas, for the roll and for its overview.

/** @import { Note, Song } from "./song.js" */

const FEWEST_ROWS = 30;
const CHANNEL_COLOURS = ["a", "b", "c", "e", "f", "g"];

/**
 * The name of a channel's colour in the style sheet.
 * @type {(channel: number, channels: number) => string}
 */
export const channelColour = (channel, channels) =>
  `--channel-${channel === channels - 1 ? "d" : CHANNEL_COLOURS[channel % CHANNEL_COLOURS.length]}`;

/** A cleared canvas whose unit is a CSS pixel, and whose colours are those of the style sheet. */
export class Surface {
  /** @type {Record<string, string>} */
  #colours = {};

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    const [width, height] = [this.width, this.height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.style = getComputedStyle(canvas);
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.pen.clearRect(0, 0, this.width, this.height);
    this.pen.font = `500 11px ${this.style.fontFamily}`;
  }

  /** @type {(name: string, opacity?: number) => void} */
  use(name, opacity = 1) {
    this.#colours[name] ??= this.style.getPropertyValue(name);
    this.pen.fillStyle = this.pen.strokeStyle = this.#colours[name];
    this.pen.globalAlpha = opacity;
  }
}

/** Where each pitch lies. Pitches run from the top down, and each drum that is used has a row below them. */
export class Rows {
  /** @type {[top: number, height: number][]} */
  #drumRows = [];

  /**
   * @param {Song} song
   * @param {number} top
   * @param {number} height
   */
  constructor(song, top, height) {
    const [pitches, keys] = [new Set(), new Set()];
    for (const note of song.notes) (note.isDrum ? keys : pitches).add(note.pitch);
    const [low, high] = pitches.size ? [Math.min(...pitches), Math.max(...pitches)] : [60, 60];
    const margin = Math.max(1, Math.ceil((FEWEST_ROWS - (high - low)) / 2));
    this.lowest = low - margin;
    this.highest = high + margin;
    this.top = top;
    this.drumsHeight = height * Math.min(0.16, keys.size && 0.05 + 0.015 * keys.size);
    this.drumsTop = top + height - this.drumsHeight;
    this.rowHeight = (height - this.drumsHeight) / (this.highest - this.lowest + 1);
    const drumHeight = this.drumsHeight / (keys.size + 1);
    for (const [row, key] of [...keys].sort((a, b) => b - a).entries()) {
      this.#drumRows[key] = [this.drumsTop + (row + 0.5) * drumHeight, drumHeight];
    }
  }

  /** @type {(note: {pitch: number, isDrum?: boolean}) => [top: number, height: number]} */
  of({ pitch, isDrum }) {
    return isDrum
      ? this.#drumRows[pitch]
      : [this.top + (this.highest - pitch) * this.rowHeight, this.rowHeight];
  }
}

/** @typedef {(seconds: number) => number} Scale */

/** @type {(note: Note, x: Scale, rows: Rows) => [x: number, y: number, width: number, height: number]} */
export function boxOf(note, x, rows) {
  const [[top, height], left] = [rows.of(note), x(note.start)];
  const width = x(note.end) - left - 1;
  return [left, top, Math.max(note.isDrum ? Math.min(width, 3) : width, 1), Math.max(height - 1, 1.5)];
}

/**
 * Played notes go on top, so that a lost unison does not hide the note that sounds.
 * @type {(surface: Surface, song: Song, notes: Note[], x: Scale, rows: Rows, part?: number | null) => void}
 */
export function paintNotes(surface, song, notes, x, rows, part = null) {
  const { pen } = surface;
  const channels = song.data.channels.length;
  const layers = ["original", "dropped", "doubled", "lost", ...Array(channels).keys()];
  const groups = Map.groupBy(notes, (note) => note.channel ?? note.outcome);
  for (const isFaint of [true, false]) {
    for (const layer of layers) {
      const opacity = isFaint ? 0.15 : 1;
      const colour = typeof layer === "number" ? channelColour(layer, channels) : `--${layer}`;
      surface.use(colour);
      for (const note of groups.get(/** @type {number} */ (layer)) ?? []) {
        if (isFaint !== (part !== null && note.part !== part)) continue;
        const [left, top, width, height] = boxOf(note, x, rows);
        pen.globalAlpha = note.outcome === "moved" ? opacity / 2 : opacity;
        // Lost notes are hollow, so that they do not differ by colour alone.
        if (layer === "lost" && width > 3 && height > 2.5)
          pen.strokeRect(left + 0.5, top + 0.5, width - 1, height - 1);
        else pen.fillRect(left, top, width, height);
      }
    }
  }
}
