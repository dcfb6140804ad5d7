import { Builder } from '../../cells/builder';
import { type Cell, MAX_BITS, MAX_REFS } from '../../cells/cell';
import { type InboundParams, NO_INBOUND } from '../../chain/transaction/c7';
import { Content, fitsCell, joinContents, openRefs, SymbolicCell } from '../cells/content';
import { unknownCurrencies } from '../cells/currencies';
import { BODY_DEPTH, depthFrom, STORAGE_DEPTH } from '../cells/depth';
import {
  constantBits,
  fixed,
  freshAccountHash,
  freshAddress,
  openBits,
  type Piece,
  standardAddress,
  unsignedRange,
  varUint,
} from '../cells/pieces';
import type { Valuation } from '../cells/valuation';
import {
  add,
  and,
  atMost,
  type Bool,
  bitOf,
  choose,
  FALSE,
  fitsWidth,
  type Int,
  implies,
  is,
  lessThan,
  not,
  ONE,
  offset,
  or,
  scale,
  TRUE,
  ZERO,
} from '../terms';
import { flagValue, intValue, sliceValue } from '../values';
import { isUntouched } from '../witness/realize';
import type { World } from '../world';
import { Situation, USUAL } from './situation';

/** `internal` is not bounced, and `any-internal` may be. */
export type InboundKind = 'internal' | 'bounced' | 'any-internal' | 'external';

const EMPTY_STATE_INIT: Cell = new Builder().storeZeros(5).toCell();

const bit = (condition: Bool): Piece => fixed(1, bitOf(condition));

/** Any message of one kind with a given body, and the account that it finds. */
export class Inbound {
  readonly situation: Situation;
  readonly external: boolean;
  readonly bounced: Bool;
  /** In workchain 0 or -1. The workchain is an unsigned byte. Undefined for an external message. */
  readonly sender: { readonly workchain: Int; readonly hash: Int } | undefined;
  readonly value: Int;
  /** What storage fees took from the value as it was sent, which leaves `value`. */
  readonly shortfall: Int;
  /** Null for an external message. */
  readonly extra: SymbolicCell | null = null;
  /** Its lowest bit asks for the new bounce format, and the next for the whole body in that. */
  readonly extraFlags: Int = ZERO;
  /** Where today's network can make the message. Proofs cover the others too, and no witness has one. */
  readonly plausible: Bool = TRUE;
  readonly cell: SymbolicCell;
  readonly params: InboundParams;
  private readonly stateInit: SymbolicCell;
  /** Whether the body is in the message's own cell. */
  private readonly inline: Bool;
  private spelledOut = false;

  constructor(
    private readonly world: World,
    kind: InboundKind,
    readonly body: Content,
  ) {
    const { path } = world;
    this.external = kind === 'external';
    this.value = this.external ? ZERO : path.fresh('value', unsignedRange(120), USUAL.value);
    this.situation = new Situation(world, this.value);
    this.bounced = kind === 'any-internal' ? path.freshBool('bounced') : kind === 'bounced' ? TRUE : FALSE;
    this.stateInit = SymbolicCell.unknown(path, 'stateInit', path.freshBool('hasStateInit'), STORAGE_DEPTH);
    this.inline = path.freshBool('bodyInline');
    const own = this.situation.ownAddress.pieces;
    const { savings, storageFees, debt, extraBalance } = this.situation;
    this.shortfall = this.external ? ZERO : path.fresh('shortfall', unsignedRange(120));
    let head: Content;
    if (this.external) {
      const source = freshAddress(path, 'source', true, 'none');
      path.define(not(source.isStandard));
      // An account that cannot pay its debt has nothing left for gas.
      path.narrow(is(debt, 0));
      head = new Content([
        constantBits(2, 0b10),
        source,
        ...own,
        ...varUint(path.fresh('importFee', unsignedRange(120)), 4),
      ]);
      this.params = { ...NO_INBOUND, source: sliceValue(new Content([source])), stateInit: this.stateInit };
    } else {
      const workchain = scale(bitOf(path.freshBool('sender.masterchain')), 255n);
      this.sender = { workchain, hash: freshAccountHash(path, 'sender') };
      const source = standardAddress(workchain, this.sender.hash);
      const bounce = and(not(this.bounced), path.freshBool('bounce'));
      const forwardFee = path.fresh('forwardFee', unsignedRange(120));
      const createdLt = path.fresh('createdLt', unsignedRange(64), USUAL.lt - 1n);
      const createdAt = path.fresh('createdAt', unsignedRange(32));
      path.narrow(lessThan(createdLt, this.situation.lt));
      const sent = add(this.value, this.shortfall);
      // Only a bounceable message is credited after the storage phase, which takes all that there is before it leaves a debt.
      const spent = is(savings, 0);
      path.narrow(or(is(debt, 0), and(bounce, spent)));
      path.narrow(
        or(
          is(this.shortfall, 0),
          and(not(bounce), spent, atMost(this.shortfall, storageFees), fitsWidth(sent, 120, false)),
        ),
      );
      this.extra = unknownCurrencies(world, 'extraValue');
      path.narrow(implies(this.extra.present, extraBalance.present));
      this.extraFlags = path.fresh('extraFlags', unsignedRange(2));
      const ihrDisabled = path.freshBool('ihrDisabled', true);
      this.plausible = and(
        ihrDisabled,
        atMost(createdAt, this.situation.now),
        not(and(this.bounced, this.stateInit.present)),
      );
      world.likely.push(this.plausible);
      const flags = [constantBits(1, 0), bit(ihrDisabled), bit(bounce), bit(this.bounced)];
      head = joinContents([
        new Content([...flags, ...source, ...own, ...varUint(sent, 4)]),
        Content.ofMaybeRef(this.extra),
        new Content([
          ...varUint(this.extraFlags, 4),
          ...varUint(forwardFee, 4),
          fixed(64, createdLt),
          fixed(32, createdAt),
        ]),
      ]);
      this.params = {
        bounce: flagValue(bounce),
        bounced: flagValue(this.bounced),
        source: sliceValue(new Content(source)),
        forwardFee: intValue(forwardFee),
        createdLt: intValue(createdLt),
        createdAt: intValue(createdAt),
        originalValue: intValue(sent),
        stateInit: this.stateInit,
      };
    }
    const content = head.append(this.ending(head));
    this.cell = new SymbolicCell(content, {
      name: 'message',
      concretize: (values) => this.concrete(values, head, content),
    });
  }

  /** The StateInit and the body. Few contracts read these from the message, so their layout is decided only then. */
  private ending(head: Content): Content {
    const { path } = this.world;
    const { body, inline } = this;
    const hasInit = this.stateInit.present;
    const withInit = {
      length: path.fresh('message.bits', { lo: 3n, hi: BigInt(MAX_BITS) }),
      refs: path.fresh('message.refs', { lo: 0n, hi: BigInt(MAX_REFS) }),
    };
    const bits = openBits(
      path,
      'message',
      choose(hasInit, withInit.length, offset(choose(inline, body.length, ZERO), 2)),
    );
    const refs = openRefs(
      path,
      'message',
      choose(hasInit, withInit.refs, choose(inline, body.refCount, ONE)),
      depthFrom([BODY_DEPTH], (depth) => depth + 1),
    );
    const spellOut = (): void => {
      bits.beforeReading = undefined;
      refs.beforeReading = undefined;
      this.spelledOut = true;
      const whole = head.append(new Content([bits], [refs]));
      path.narrow(fitsCell(whole.length, whole.refCount));
      if (path.decide(hasInit)) {
        // The rest is left free, which allows more than a real message does.
        bits.parts = [constantBits(1, 1), openBits(path, 'message', offset(withInit.length, -1))];
      } else if (path.decide(inline)) {
        bits.parts = [constantBits(2, 0), ...body.pieces];
        refs.parts = body.refs;
      } else {
        bits.parts = [constantBits(2, 1)];
        refs.parts = [new SymbolicCell(body, { name: 'body' })];
      }
    };
    bits.beforeReading = spellOut;
    refs.beforeReading = spellOut;
    return new Content([bits], [refs]);
  }

  private concrete(values: Valuation, head: Content, whole: Content): Cell {
    if (this.spelledOut) return values.builder(whole).toCell();
    const builder = values.builder(head);
    if (values.holds(this.stateInit.present)) {
      builder
        .storeNumber(0b11, 2)
        .storeRef(isUntouched(this.stateInit) ? EMPTY_STATE_INIT : values.cell(this.stateInit));
    } else {
      builder.storeBit(false);
    }
    const body = values.builder(this.body);
    if (values.holds(this.inline)) return builder.storeBit(false).storeBuilder(body).toCell();
    return builder.storeMaybeRef(body.toCell()).toCell();
  }
}
