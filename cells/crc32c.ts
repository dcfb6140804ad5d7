const POLYNOMIAL = 0x82f63b78;

/** Eight tables of 256: table `n` holds the effect of a byte that is followed by `n` zero bytes. */
const TABLES = new Int32Array(8 * 256);
for (let i = 0; i < TABLES.length; i++) {
  let crc = i < 256 ? i : TABLES[i - 256];
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ POLYNOMIAL : crc >>> 1;
  TABLES[i] = crc;
}

/** CRC-32C of the first `length` bytes. */
export function crc32c(bytes: Uint8Array, length: number): number {
  const tables = TABLES;
  let crc = -1;
  let at = 0;
  for (; at + 8 <= length; at += 8) {
    crc =
      tables[1792 + ((crc ^ bytes[at]) & 0xff)] ^
      tables[1536 + (((crc >>> 8) ^ bytes[at + 1]) & 0xff)] ^
      tables[1280 + (((crc >>> 16) ^ bytes[at + 2]) & 0xff)] ^
      tables[1024 + ((crc >>> 24) ^ bytes[at + 3])] ^
      tables[768 + bytes[at + 4]] ^
      tables[512 + bytes[at + 5]] ^
      tables[256 + bytes[at + 6]] ^
      tables[bytes[at + 7]];
  }
  for (; at < length; at++) crc = tables[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}
