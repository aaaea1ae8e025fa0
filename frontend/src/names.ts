// Names for what is stored or sent. The digests and UUIDs of `crypto` are missing from pages served without https.

export function newName(): string {
  return [...crypto.getRandomValues(new Uint32Array(3))].map((n) => n.toString(36)).join("-");
}

/** Names bytes by their content, in 64 bits. It tells recordings apart, and is no defence against forgery. */
export function digest(bytes: Uint8Array): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let [a, b] = [1, 2];
  // Each step is one to one, so bytes that differ in one word never share a name. The shifts carry high bits down.
  const mix = (word: number) => {
    a = Math.imul(a ^ word, 0x9e3779b1);
    a ^= a >>> 15;
    b = Math.imul(b + a, 0x85ebca6b);
    b ^= b >>> 13;
  };
  const whole = bytes.length - (bytes.length % 4);
  for (let at = 0; at < whole; at += 4) mix(view.getInt32(at, true));
  for (const byte of bytes.subarray(whole)) mix(byte);
  return [bytes.length, a >>> 0, b >>> 0].map((n) => n.toString(36)).join("-");
}
