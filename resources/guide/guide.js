// Times, places and texts all come from the data block. Text is only ever set with textContent.
const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const audio = byId("audio"), score = byId("score"), slider = byId("position");
const pages = [...document.querySelectorAll(".page")];
const phone = matchMedia("(max-width: 700px)");
const PADDING = 280, RETURN_AFTER_MS = 6000;
const urls = [], files = [];
let current = 0, recording, layout, systems, loop = null, laps = null, pendingTime = null;
let armedFrom = 0, shownCues = null, followedSystem = -1, scrolledAt = -Infinity;

function element(tag, text, parent) {
  const made = document.createElement(tag);
  made.textContent = text;
  return parent.appendChild(made);
}

function words(paragraphs, parent) {
  const holder = element("div", "", parent);
  holder.className = "words";
  for (const runs of paragraphs) {
    const paragraph = element("p", "", holder);
    for (const [text, italic, bold, link, note] of runs) {
      const run = element(link ? "a" : "span", text, paragraph);
      run.className = [italic && "i", bold && "b"].filter(Boolean).join(" ");
      if (link) Object.assign(run, { href: link, title: link, target: "_blank", rel: "noopener noreferrer" });
      if (note) element("span", note, paragraph).className = "address";
    }
  }
}

function shape(name, value) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", "rect");
  made.setAttribute(name, value);
  made.setAttribute("rx", 90);
  return made;
}
const bar = shape("id", "bar"), cursor = shape("id", "cursor");

function put(rect, system, left, top, right, bottom) {
  const values = { x: left, y: top, width: right - left, height: bottom - top };
  for (const name in values) rect.setAttribute(name, values[name]);
  if (rect.parentNode !== systems[system]) systems[system].prepend(rect);
}

function lastBegun(items, time, timeOf) {
  let low = 0, high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]) <= time + 0.002) low = middle + 1; else high = middle;
  }
  return low - 1;
}

const now = () => pendingTime ?? (laps ? laps.begin + audio.currentTime % laps.length : audio.currentTime);
// A newer source or a pause may interrupt it.
const play = () => audio.play().catch(() => {});
const clock = time => `${Math.floor(time / 60)}:${String(Math.floor(time % 60)).padStart(2, "0")}`;
const clipsAt = time => recording.clips.filter(clip => clip.begin <= time + 0.002 && time + 0.002 < clip.end);

function passAt(time) {
  const pass = recording.passes[lastBegun(recording.passes, time, one => one.begin)];
  return pass && time < pass.end ? pass : null;
}

function useLaps(written) {
  const playing = !audio.paused;
  pendingTime = now();
  if (laps) URL.revokeObjectURL(laps.url);
  laps = written;
  audio.loop = Boolean(laps);
  audio.src = laps ? laps.url : urls[current];
  if (playing) play();
}

function setLoop(span) {
  if (laps) useLaps(null);
  loop = span;
  // Until it is ready, or if this browser cannot make it, keepInLoop jumps back instead.
  if (span && span.end - span.begin < WRITTEN_OUT_S) {
    writtenOut(files[current], span).then(written => loop === span ? useLaps(written) : URL.revokeObjectURL(written.url), () => {});
  }
  byId("loop").setAttribute("aria-pressed", Boolean(span));
}

function seek(time) {
  time = Math.min(Math.max(time, 0), recording.length);
  if (loop && (time < loop.begin || time >= loop.end)) setLoop(null);
  if (audio.readyState) audio.currentTime = time - (laps?.begin ?? 0); else pendingTime = time;
  armedFrom = time;
  scrolledAt = -Infinity;
  followedSystem = -1;
  draw();
}

function drawScore(time, pass) {
  const box = pass && layout.bars[pass.bar], stops = layout.cursors[current];
  const index = lastBegun(stops, time, stop => stop[0]);
  if (box) put(bar, box[0], box[1], box[2] - PADDING, box[3], box[4] + PADDING); else bar.remove();
  bar.dataset.name = pass ? pass.name : "";
  if (!pass || index < 0) return cursor.remove();
  const [begin, system, left] = stops[index], [end, nextSystem, right] = stops[index + 1] ?? stops[index];
  const x = left + (nextSystem === system && right > left && end > begin ? (right - left) * (time - begin) / (end - begin) : 0);
  put(cursor, system, x - 22, layout.staves[system][0] - PADDING, x + 22, layout.staves[system][1] + PADDING);
  if (system !== followedSystem && performance.now() - scrolledAt > RETURN_AFTER_MS) {
    followedSystem = system;
    const top = systems[system].parentNode.getBoundingClientRect().top - score.getBoundingClientRect().top + score.scrollTop;
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
    score.scrollTo({ top: system ? top - 12 : 0, behavior: still ? "auto" : "smooth" });
  }
}

function drawCues(time) {
  const cues = recording.cues.filter(cue => cue.time >= armedFrom - 0.01 && cue.time <= time + 0.01 && time < cue.until).slice(-2);
  if (shownCues && cues.length === shownCues.length && cues.every((cue, n) => cue === shownCues[n])) return;
  shownCues = cues;
  byId("captions").replaceChildren();
  document.querySelectorAll(".mark").forEach(mark => mark.remove());
  for (const cue of cues) {
    words(cue.text, byId("captions"));
    for (const box of cue.marks.filter(key => Object.hasOwn(layout.marks, key)).map(key => layout.marks[key])) {
      put(shape("class", "mark"), box[0], box[1] - 80, box[2] - 80, box[3] + 80, box[4] + 80);
    }
  }
  for (const cue of recording.cues) cue.item.classList.toggle("current", cues.includes(cue));
}

const spoken = time => [passAt(time)?.name, ...clipsAt(time).map(clip => clip.label), clock(time)].filter(Boolean).join(", ");
const announce = () => { byId("said").textContent = spoken(now()) + (loop ? ", looping" : ""); };

function draw() {
  const time = now(), pass = passAt(time), clips = clipsAt(time);
  drawScore(time, pass);
  drawCues(time);
  slider.value = time;
  // A screen reader speaks each change of this, so it is not kept up while the music plays.
  if (audio.paused) slider.setAttribute("aria-valuetext", spoken(time));
  byId("clock").textContent = clock(time);
  byId("place").textContent = [pass?.name, ...clips.map(clip => clip.label)].filter(Boolean).join(" · ");
  for (const clip of recording.clips) {
    if (clip.button.classList.contains("current") === clips.includes(clip)) continue;
    clip.button.setAttribute("aria-current", clip.button.classList.toggle("current"));
  }
}

function keepInLoop() {
  if (laps) {
    if (now() < armedFrom - 0.05) armedFrom = laps.begin;
  } else if (loop && (audio.ended || now() >= loop.end - 0.02)) {
    seek(loop.begin);
    play();
  }
}

function frame() {
  if (!audio.paused) {
    keepInLoop();
    draw();
  }
  requestAnimationFrame(frame);
}

function listSections() {
  const form = byId("form"), lanes = [...new Set(recording.clips.map(clip => clip.lane))].sort((a, b) => a - b);
  form.replaceChildren();
  form.style.height = `${lanes.length * 28}px`;
  for (const clip of recording.clips) {
    const button = clip.button = element("button", clip.label, form);
    button.title = clip.label;
    button.setAttribute("aria-label", `${clip.label || "Section"}, ${clock(clip.begin)} to ${clock(clip.end)}`);
    button.style.left = `${100 * clip.begin / recording.length}%`;
    button.style.width = `calc(${100 * (clip.end - clip.begin) / recording.length}% - 1px)`;
    button.style.top = `${lanes.indexOf(clip.lane) * 28}px`;
    button.style.setProperty("--tint", clip.colour);
    button.onclick = () => { const looping = loop; seek(clip.begin); setLoop(looping && clip); };
  }
}

function listAnnotations() {
  byId("list").replaceChildren();
  for (const cue of recording.cues) {
    cue.item = element("li", "", byId("list"));
    const heading = [`${cue.number ? `(${cue.number}) ` : ""}${clock(cue.time)}`, cue.about].filter(Boolean).join(" · ");
    element("small", heading, element("button", "", cue.item));
    words(cue.text, cue.item);
    cue.item.onclick = event => {
      if (event.target.closest("a")) return;
      if (phone.matches) showList(false);
      seek(cue.time);
    };
  }
  byId("notes").hidden = !recording.cues.length;
}

function showList(shown) {
  byId("list").hidden = !shown;
  byId("notes").setAttribute("aria-expanded", shown);
}

function load(number, time) {
  const playing = !audio.paused;
  setLoop(null);
  current = byId("recording").value = number;
  recording = data.recordings[number];
  if (!urls[number]) {
    const text = atob(document.querySelectorAll(".sound")[number].textContent), bytes = new Uint8Array(text.length);
    for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
    files[number] = bytes;
    urls[number] = URL.createObjectURL(new Blob([bytes], { type: "audio/mpeg" }));
  }
  audio.src = urls[number];
  slider.max = recording.length;
  listSections();
  listAnnotations();
  shownCues = null;
  seek(time);
  if (playing) play();
}

function switchTo(number) {
  const pass = passAt(now()), there = pass?.elsewhere[number];
  load(number, there ? there[0] + (there[1] - there[0]) * (now() - pass.begin) / (pass.end - pass.begin) : 0);
}

function chooseLayout() {
  const index = phone.matches ? 0 : 1;
  pages.forEach((page, n) => { page.hidden = n !== index; });
  layout = data.layouts[index];
  systems = [...pages[index].querySelectorAll(".system > svg")];
  followedSystem = -1;
  shownCues = null;
}

function clickScore(event) {
  const svg = event.target.closest("svg"), system = systems.indexOf(svg);
  if (system < 0) return;
  const x = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse()).x;
  const inBar = recording.passes.filter(pass => {
    const box = layout.bars[pass.bar];
    return box && box[0] === system && box[1] <= x && x <= box[3];
  });
  const stops = layout.cursors[current].filter(stop => stop[1] === system);
  const nearest = Math.min(...stops.map(stop => Math.abs(stop[2] - x)));
  const times = inBar.length ? inBar.map(pass => pass.begin) : stops.filter(stop => Math.abs(stop[2] - x) === nearest).map(stop => stop[0]);
  if (times.length) seek(times.reduce((a, b) => Math.abs(a - now()) <= Math.abs(b - now()) ? a : b));
}

function step(starts, direction) {
  const ahead = starts.filter(time => (time - now()) * direction > (direction < 0 && !audio.paused ? 0.6 : 0.01));
  if (ahead.length) seek(direction > 0 ? Math.min(...ahead) : Math.max(...ahead));
}

const toggle = () => audio.paused ? play() : audio.pause();
const toggleLoop = () => setLoop(loop ? null : clipsAt(now()).pop() ?? passAt(now()) ?? { begin: 0, end: recording.length });
const KEYS = {
  " ": toggle,
  ArrowLeft: () => step(recording.passes.map(pass => pass.begin), -1),
  ArrowRight: () => step(recording.passes.map(pass => pass.begin), 1),
  PageUp: () => step(recording.clips.map(clip => clip.begin), -1),
  PageDown: () => step(recording.clips.map(clip => clip.begin), 1),
  Home: () => seek(0),
  l: toggleLoop,
  w: () => {},  // only says where the music is
  r: () => switchTo((current + 1) % data.recordings.length),
};

document.onkeydown = event => {
  const ownKey = event.target.matches("select") || (event.key === " " && event.target.matches("button"));
  if (Object.hasOwn(KEYS, event.key) && !ownKey && !event.ctrlKey && !event.metaKey && !event.altKey) {
    event.preventDefault();
    KEYS[event.key]();
    if (event.key !== " ") announce();
  }
};
audio.onloadedmetadata = () => {
  audio.currentTime = (pendingTime ?? 0) - (laps?.begin ?? 0);
  pendingTime = null;
};
audio.onplay = audio.onpause = () => byId("play").setAttribute("aria-label", audio.paused ? "Play" : "Pause");
// Frames stop while the screen is off; these events do not.
audio.ontimeupdate = () => audio.paused ? draw() : keepInLoop();
audio.onended = keepInLoop;
score.onclick = clickScore;
for (const name of ["wheel", "touchmove"]) {
  score.addEventListener(name, () => { scrolledAt = performance.now(); followedSystem = -1; }, { passive: true });
}
slider.oninput = () => seek(Number(slider.value));
byId("play").onclick = toggle;
byId("loop").onclick = toggleLoop;
byId("notes").onclick = () => showList(byId("list").hidden);
byId("speed").onchange = event => { audio.defaultPlaybackRate = audio.playbackRate = Number(event.target.value); };
byId("recording").onchange = event => switchTo(Number(event.target.value));
phone.onchange = () => { chooseLayout(); showList(!phone.matches && recording.cues.length > 0); draw(); };

data.recordings.forEach((one, n) => { element("option", one.name, byId("recording")).value = n; });
byId("recording").hidden = data.recordings.length < 2;
chooseLayout();
load(0, 0);
showList(!phone.matches && recording.cues.length > 0);
frame();
