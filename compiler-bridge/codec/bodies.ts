// Tells what a message's body is.
import { openOrdinary } from '../../cells/access';
import type { Slice } from '../../cells/slice';
import { expectTag, orNull } from '../../chain/state/tlb';
import { bouncedFields, OPCODE_BITS } from '../language/layout';
import type { Struct } from '../language/program';
import { contentOf, Decoder, decodeStruct } from './cells';
import type { Datum } from './datum';
import { type Namer, showDatum } from './show';

const BOUNCE_TAG = 0xffffffff;
/** The newer format, whose first reference is the original body. */
const RICH_BOUNCE_TAG = 0xfffffffe;

function commentOf(body: Slice): Datum | null {
  const parts: Buffer[] = [];
  let slice = body.clone();
  expectTag(slice, 0, OPCODE_BITS);
  for (; ; slice = openOrdinary(slice.loadRef())) {
    if (slice.bits % 8 !== 0 || slice.refs > 1) return null;
    parts.push(slice.loadBytes(slice.bits / 8));
    if (slice.refs === 0) break;
  }
  const bytes = Buffer.concat(parts);
  return Buffer.from(bytes.toString()).equals(bytes) ? { kind: 'text', value: bytes.toString() } : null;
}

function firstOf(structs: readonly Struct[], decode: (struct: Struct) => Datum | null): Datum | null {
  for (const struct of structs) {
    const datum = orNull(() => decode(struct));
    if (datum !== null) return datum;
  }
  return null;
}

/** What came back in a bounced message. */
function returned(body: Slice): Slice {
  const tag = body.bits < OPCODE_BITS ? 0 : body.peekNumber(OPCODE_BITS);
  if (tag === RICH_BOUNCE_TAG) return orNull(() => openOrdinary(body.peekRef())) ?? body;
  return tag === BOUNCE_TAG ? body.clone().skip(OPCODE_BITS) : body;
}

/** The first of `structs` that the body is exactly, or else a comment, or else its bare content. */
export function decodeBody(written: Slice, bounced: boolean, structs: readonly Struct[]): Datum {
  const body = bounced ? returned(written) : written;
  const cut = (struct: Struct): Datum | null =>
    struct.opcode === undefined ? null : new Decoder().leading(struct, bouncedFields(struct), body.clone());
  return (
    firstOf(structs, (struct) => decodeStruct(struct, body)) ??
    (bounced ? firstOf(structs, cut) : null) ??
    orNull(() => commentOf(body)) ?? { kind: 'slice', value: contentOf(body) }
  );
}

export function showBody(body: Datum, name?: Namer): string {
  if (body.kind === 'struct') return body.fields.size === 0 ? body.name : `${body.name} ${showDatum(body, name)}`;
  if (body.kind !== 'slice') return showDatum(body, name);
  const slice = openOrdinary(body.value);
  if (slice.isEmpty) return 'empty body';
  if (slice.bits < OPCODE_BITS) return showDatum(body, name);
  const opcode = slice.loadNumber(OPCODE_BITS).toString(16).padStart(8, '0');
  return `0x${opcode} + ${slice.bits} bits${slice.refs === 0 ? '' : `, ${slice.refs} ${slice.refs === 1 ? 'ref' : 'refs'}`}`;
}
