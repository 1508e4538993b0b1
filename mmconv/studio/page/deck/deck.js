// The roll and the player with their controls. The studio and the report both show one.

import { clock, icon, iconButton, make, refill, setOptions } from "./dom.js";
import { listen } from "./gestures.js";
import { Headings } from "./headings.js";
import { channelColour } from "./paint.js";
import { Player } from "./player.js";
import { pitchName, Roll } from "./roll.js";
import { clamp, hasNotes, originalOf, Song, withDroppedNotes } from "./song.js";

/** @import { Bars, Note, SongData } from "./song.js" */
/** @import { Sound } from "./synth.js" */

const HINT = "Click to seek, or drag to select bars.";
const KEYS =
  "Piano roll. Arrows move by a bar, Shift and arrows select, Space plays, L loops, S switches the sound.";
const OUTCOMES = {
  moved: "in another octave",
  doubled: "heard in another part",
  lost: "lost",
  dropped: "dropped",
  original: "as in the file",
};

export class Deck {
  player = new Player();
  roll = new Roll();
  /** @type {SongData | null} */
  data = null;
  /** Called when the selection or the sound changes. */
  onchange = () => {};
  /** @type {(seconds: number) => void} Called whenever the cursor is drawn. */
  ondraw = () => {};
  #isLooping = false;
  #follows = true;
  #frame = 0;
  #headings = new Headings(this);
  #play = make(
    "button",
    { className: "play", onclick: () => this.togglePlaying() },
    icon("play"),
    icon("pause"),
  );
  #loop = iconButton("loop", "Loop the selected bars (L)", () => this.toggleLooping());
  #time = make("span", { className: "time" });
  #bar = make("span", { className: "bar" });
  #chip = make(
    "button",
    { onclick: () => this.hear({ isChip: true }), title: "What the chip plays (S)" },
    "Chip",
  );
  #source = make(
    "button",
    { onclick: () => this.hear({ isChip: false }), title: "The whole file, at its own pitch and tempo (S)" },
    "Original",
  );
  #part = make("select", { ariaLabel: "Which parts of the original to hear" });
  #legend = make("div", { className: "legend" });
  #detail = make("p", { className: "detail" }, HINT);

  /** @param {HTMLElement} parent */
  constructor(parent) {
    const transport = make(
      "div",
      { className: "transport" },
      iconButton("rewind", "Back to the start", () => this.seek(0)),
      this.#play,
      this.#loop,
      make("div", { className: "counter" }, this.#time, this.#bar),
      make(
        "div",
        { className: "hearing" },
        make("div", { className: "segments", role: "group", ariaLabel: "Sound" }, this.#chip, this.#source),
        this.#part,
      ),
      make(
        "div",
        { className: "zoom" },
        iconButton("minus", "Zoom out (-)", () => this.zoom(1 / 1.5)),
        iconButton("plus", "Zoom in (+)", () => this.zoom(1.5)),
      ),
    );
    const footer = make("div", { className: "deck-footer" }, this.#legend, this.#detail);
    parent.append(transport, this.#headings.element, this.roll.element, this.roll.overview, footer);
    this.roll.element.ariaLabel = KEYS;
    this.#part.onchange = () =>
      this.hear({ isChip: false, part: this.#part.value ? Number(this.#part.value) : null });
    const repaint = () => {
      this.roll.forget();
      this.redraw();
    };
    new ResizeObserver(repaint).observe(this.roll.element);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", repaint);
    listen(this);
  }

  /**
   * A new version of the same song keeps the cursor, the view and the selection.
   * @type {(data: SongData, isSameSong: boolean) => void}
   */
  load(data, isSameSong) {
    const { player } = this;
    const hasSameParts = isSameSong && data.parts.length === this.data?.parts.length;
    this.data = withDroppedNotes(data);
    this.#use(
      hasSameParts ? player.sound : { isChip: player.sound.isChip, muted: [], part: null },
      isSameSong,
    );
    if (!isSameSong) player.seek(0);
  }

  togglePlaying() {
    if (this.player.isPlaying) this.player.pause();
    else this.player.play();
    this.#follows = true;
    this.redraw();
  }

  toggleLooping() {
    this.#isLooping = !this.#isLooping;
    this.select(this.barsAtCursor());
  }

  /** @returns {Bars} The selection, or else four bars from the cursor. */
  barsAtCursor() {
    const bar = Math.floor(this.roll.song?.barAt(this.player.position + 0.001) ?? 1);
    return this.roll.selection ?? [bar, bar + 3];
  }

  /** @param {Bars | null} bars In either order. */
  select(bars) {
    this.roll.selection = this.#withinSong(bars);
    this.#isLooping &&= this.roll.selection !== null;
    const loop = this.#isLooping ? this.roll.selection : null;
    if (String(loop) !== String(this.player.loop)) this.player.change({ loop });
    this.#showControls();
  }

  /** @param {Partial<Sound>} changes */
  hear(changes) {
    this.#use({ ...this.player.sound, ...changes }, true);
  }

  /** @param {number} seconds */
  seek(seconds) {
    this.player.seek(seconds);
    this.#follows = true;
    if (!this.roll.shows(seconds)) this.roll.scrollTo(seconds - this.roll.span / 4);
    this.redraw();
  }

  /**
   * The view stays where the user has put it, until the cursor comes into it.
   * @param {number} seconds
   */
  scrollTo(seconds) {
    this.roll.scrollTo(seconds);
    this.#follows = false;
    this.redraw();
  }

  /** @type {(factor: number, aroundSeconds?: number) => void} */
  zoom(factor, aroundSeconds = this.player.position) {
    this.roll.zoom(factor, aroundSeconds);
    this.redraw();
  }

  /** @param {Note[]} notes */
  describe(notes) {
    const data = this.roll.song?.data;
    const lines = notes.slice(0, 3).map(({ part, pitch, isDrum, outcome, channel, playedPitch }) => {
      const moved = outcome === "moved" ? `, moved to ${pitchName(playedPitch ?? pitch)}` : "";
      const isPlayed = outcome === "kept" || outcome === "moved";
      const fate = isPlayed ? `on channel ${data?.channels[channel ?? 0].name}${moved}` : OUTCOMES[outcome];
      return `${data?.parts[part].label}, ${isDrum ? `key ${pitch}` : pitchName(pitch)}: ${fate}`;
    });
    this.#detail.textContent = lines.join(" · ") || HINT;
  }

  redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  /**
   * The roll shows what is heard: the chip's song, or the original, which has a time of its own.
   * @type {(sound: Sound, isSameSong: boolean) => void}
   */
  #use(sound, isSameSong) {
    const { player, roll, data } = this;
    if (!data) return;
    const song = sound.isChip ? new Song(data) : originalOf(data);
    roll.load(song, isSameSong);
    roll.selection = isSameSong ? this.#withinSong(roll.selection) : null;
    this.#isLooping &&= roll.selection !== null;
    player.change({ song, sound, loop: this.#isLooping ? roll.selection : null });
    this.#showControls();
  }

  /** @type {(bars: Bars | null) => Bars | null} */
  #withinSong(bars) {
    const song = this.roll.song;
    if (!bars || !song || Math.min(...bars) > song.lastBar || Math.max(...bars) < song.data.firstBar)
      return null;
    const [first, last] = bars
      .map((bar) => clamp(bar, song.data.firstBar, song.lastBar))
      .sort((a, b) => a - b);
    return [first, last];
  }

  #draw() {
    const { roll, player } = this;
    const [{ position, isPlaying }, song] = [player, roll.song];
    if (!song) return;
    this.#follows ||= roll.shows(position);
    if (isPlaying && this.#follows && !roll.shows(position)) roll.scrollTo(position - roll.span / 50);
    roll.draw(position, isPlaying);
    this.#headings.draw();
    const bar = Math.floor(song.barAt(position + 0.001));
    const time = `${clock(position)} / ${clock(Math.round(song.seconds))}`;
    const place = `${bar ? `Bar ${bar}` : "Pickup"} · ${Math.round(song.bpmAt(position + 0.001))} BPM`;
    if (this.#time.textContent !== time) this.#time.textContent = time;
    if (this.#bar.textContent !== place) this.#bar.textContent = place;
    const state = { ariaValueMin: song.data.firstBar, ariaValueMax: song.lastBar, ariaValueNow: bar };
    Object.assign(roll.element, state);
    this.#play.title = this.#play.ariaLabel = isPlaying ? "Pause" : "Play";
    this.#play.classList.toggle("playing", isPlaying);
    this.ondraw(position);
    if (isPlaying) this.redraw();
  }

  #showControls() {
    const [data, { isChip, part }] = [this.roll.song?.data, this.player.sound];
    if (!data) return;
    this.#loop.ariaPressed = String(this.#isLooping);
    this.#chip.ariaPressed = String(isChip);
    this.#source.ariaPressed = String(!isChip);
    this.#part.classList.toggle("idle", isChip);
    /** @type {[string, string][]} */
    const parts = data.parts.flatMap((each, index) =>
      hasNotes(data, index) ? [[String(index), each.label]] : [],
    );
    setOptions(this.#part, [["", "All parts"], ...parts], String(part ?? ""));
    this.roll.part = isChip ? null : part;
    const outcomes = /** @type {const} */ (["moved", "doubled", "lost", "dropped"]);
    refill(this.#legend, [
      ...data.channels.map((_, channel) => this.#muteButton(data, channel)),
      ...outcomes
        .filter((outcome) => data.notes.some((note) => note[4] === outcome))
        .map((outcome) => make("span", {}, make("i", { className: outcome }), OUTCOMES[outcome])),
    ]);
    this.redraw();
    this.onchange();
  }

  /** @type {(data: SongData, channel: number) => HTMLElement} */
  #muteButton({ channels }, channel) {
    const [{ name, plays }, { muted }] = [channels[channel], this.player.sound];
    const isOn = !muted.includes(channel);
    const onclick = () =>
      this.hear({ muted: isOn ? [...muted, channel] : muted.filter((each) => each !== channel) });
    const badge = make("b", { className: "badge" }, name);
    badge.style.background = `var(${channelColour(channel, channels.length)})`;
    const title = `Channel ${name}${plays && ` plays ${plays}`}. Click to ${isOn ? "mute" : "hear"} it.`;
    const label = make("span", {}, plays || `Channel ${name}`);
    return make(
      "button",
      { name: `channel ${name}`, title, ariaPressed: String(isOn), onclick },
      badge,
      label,
    );
  }
}
