"use strict";
// An audio element cannot jump back without a gap. So a loop is written out, lap after lap, as a WAV file of its own.
const RATE = 44100, FRAME_SAMPLES = 1152, FRAME_BYTES = 313, ENCODER_DELAY = 1105;
const WRITTEN_OUT_S = 240, SEAM_SAMPLES = 220, SPARE_FRAMES = 8;

// Where each frame of sound begins, after the ID3 tag and the frame that describes the file; and last, the end.
function frameStarts(mp3) {
  const starts = [];
  let at = mp3[0] === 0x49 ? 10 + (mp3[6] << 21 | mp3[7] << 14 | mp3[8] << 7 | mp3[9]) : 0;
  for (; at < mp3.length; at += FRAME_BYTES + (mp3[at + 2] >> 1 & 1)) starts.push(at);
  return [...starts.slice(1), mp3.length];
}

// Only the loop is decoded, to spare a phone's memory. Its place is counted from the end: decoders drop first frames.
async function oneLap(mp3, span) {
  const starts = frameStarts(mp3), first = Math.round(span.begin * RATE) + ENCODER_DELAY;
  const count = Math.round((span.end - span.begin) * RATE);
  const low = Math.max(Math.floor(first / FRAME_SAMPLES) - SPARE_FRAMES, 0);
  const high = Math.min(Math.ceil((first + count) / FRAME_SAMPLES) + SPARE_FRAMES, starts.length - 1);
  const sound = await new OfflineAudioContext(2, 1, RATE).decodeAudioData(mp3.slice(starts[low], starts[high]).buffer);
  const offset = sound.length - (high * FRAME_SAMPLES - first), lap = new Int16Array(2 * count);
  for (const side of [0, 1]) {
    const samples = sound.getChannelData(side);
    for (let n = 0; n < count; n++) {
      const share = Math.min(n / SEAM_SAMPLES, 1);
      const value = share * (samples[offset + n] ?? 0) + (share < 1 ? (1 - share) * (samples[offset + count + n] ?? 0) : 0);
      lap[2 * n + side] = 32767 * Math.max(-1, Math.min(value, 1));
    }
  }
  return lap;
}

async function writtenOut(mp3, span) {
  const lap = await oneLap(mp3, span), length = lap.length / 2 / RATE;
  const count = Math.ceil(WRITTEN_OUT_S / length), bytes = count * lap.byteLength;
  const format = new Uint32Array([16, 1 | 2 << 16, RATE, 4 * RATE, 4 | 16 << 16]);
  const head = ["RIFF", new Uint32Array([36 + bytes]), "WAVEfmt ", format, "data", new Uint32Array([bytes])];
  const file = new Blob([...head, ...Array(count).fill(new Blob([lap]))], { type: "audio/wav" });
  return { begin: span.begin, length, url: URL.createObjectURL(file) };
}
