/** Opens the block that tables.py packs. */

/** @import { Scene } from "./types.js" */

/**
 * @param {string} text In base 64.
 * @returns {Promise<Scene>}
 */
export async function unpack(text) {
  const letters = atob(text);
  const packed = new Uint8Array(letters.length);
  for (let k = 0; k < letters.length; k++) packed[k] = letters.charCodeAt(k);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const start = 4 + new DataView(bytes.buffer).getUint32(0, true);
  const opened = new Map();
  return JSON.parse(new TextDecoder().decode(bytes.subarray(4, start)), (_, value) => {
    if (!value?.$) return value;
    const [offset, count, size] = value.$;
    const key = value.$.join();
    if (!opened.has(key)) opened.set(key, column(bytes.subarray(start + offset), count, size));
    return opened.get(key);
  });
}

/**
 * @param {Uint8Array} planes The first byte of every number, then the second, and so on.
 * @param {number} count
 * @param {number} size
 */
function column(planes, count, size) {
  const bytes = new Uint8Array(count * size);
  for (let plane = 0; plane < size; plane++) {
    for (let k = 0; k < count; k++) bytes[k * size + plane] = planes[plane * count + k];
  }
  if (size === 1) return bytes;
  // One kind of array keeps the loops that read them quick.
  return size === 8
    ? new Float64Array(bytes.buffer)
    : Float64Array.from(new Float32Array(bytes.buffer));
}
