/** The structs, constants and instructions that need nothing special from the compiler. */
export const PRELUDE: string = `
struct StateInit { code: Cell; data: Cell }
struct SendParameters { to: Address; value: Int; mode: Int = 0; bounce: Bool = true; body: Cell?; code: Cell?; data: Cell? }
struct OutMessage { to: Address?; value: Int as coins; mode: Int as uint8; bounce: Bool; body: Cell }
struct RecoveredKey { prefix: Int as uint8; x: Int as uint256; y: Int as uint256 }

const SendDefaultMode = 0;
const SendPayFwdFeesSeparately = 1;
const SendPayGasSeparately = 1;
const SendIgnoreErrors = 2;
const SendBounceIfActionFail = 16;
const SendDestroyIfZero = 32;
const SendRemainingValue = 64;
const SendRemainingBalance = 128;
const ReserveExact = 0;
const ReserveAllExcept = 1;
const ReserveAtMost = 2;
const ReserveAddOriginalBalance = 4;
const ReserveInvertSign = 8;
const ReserveBounceIfActionFail = 16;

asm fun acceptMessage() { ACCEPT }
asm fun setGasLimit(limit: Int) { SETGASLIMIT }
asm fun setCode(code: Cell) { SETCODE }
asm fun reserve(amount: Int, mode: Int) { RAWRESERVE }
asm fun nativeReserve(amount: Int, mode: Int) { RAWRESERVE }
asm fun sendRawMessage(message: Cell, mode: Int) { SENDRAWMSG }
// The header of an external message with no source or destination, and with its body in a reference.
asm fun emit(body: Cell) { NEWC PUSHINT 3 STUR 2 PUSHINT 1 STUR 102 STREF ENDC PUSHINT 0 SENDRAWMSG }

asm fun myCode(): Cell { MYCODE }
asm fun curLt(): Int { LTIME }
asm fun gasConsumed(): Int { GASCONSUMED }
asm fun randomInt(): Int { RANDU256 }
asm fun random(from: Int, to: Int): Int { OVER SUB RAND ADD }
asm fun getComputeFee(gas: Int, isMasterchain: Bool): Int { GETGASFEE }
asm fun getForwardFee(cells: Int, bits: Int, isMasterchain: Bool): Int { GETFORWARDFEE }

asm fun mulDiv(a: Int, b: Int, divisor: Int): Int { MULDIV }
asm fun pow2(exponent: Int): Int { POW2 }
asm fun sign(x: Int): Int { SGN }

asm fun keccak256(data: Slice): Int { PUSHINT 1 HASHEXT 3 }
asm fun checkSignature(hash: Int, signature: Slice, publicKey: Int): Bool { CHKSIGNU }
asm fun checkDataSignature(data: Slice, signature: Slice, publicKey: Int): Bool { CHKSIGNS }
asm fun ecrecover(hash: Int, v: Int, r: Int, s: Int): RecoveredKey? {
    ECRECOVER PUSHCONT { TUPLE 3 } PUSHCONT { PUSHNULL } IFELSE
}

asm fun beginCell(): Builder { NEWC }
asm(value self bits) extends fun storeUint(self: Builder, value: Int, bits: Int): Builder { STUX }
asm(value self bits) extends fun storeInt(self: Builder, value: Int, bits: Int): Builder { STIX }
asm(value self) extends fun storeBool(self: Builder, value: Bool): Builder { STI 1 }
asm(value self) extends fun storeBit(self: Builder, value: Bool): Builder { STI 1 }
asm extends fun storeCoins(self: Builder, value: Int): Builder { STGRAMS }
asm(value self) extends fun storeAddress(self: Builder, value: Address): Builder { STSTDADDR }
asm(value self) extends fun storeMaybeAddress(self: Builder, value: Address?): Builder { STOPTSTDADDR }
asm extends fun storeSlice(self: Builder, value: Slice): Builder { STSLICER }
asm extends fun storeBuilder(self: Builder, value: Builder): Builder { STBR }
asm(value self) extends fun storeRef(self: Builder, value: Cell): Builder { STREF }
asm(value self) extends fun storeMaybeRef(self: Builder, value: Cell?): Builder { STDICT }
asm extends fun endCell(self: Builder): Cell { ENDC }
asm extends fun asCell(self: Builder): Cell { ENDC }
asm extends fun asSlice(self: Builder): Slice { BTOS }
asm extends fun bits(self: Builder): Int { BBITS }
asm extends fun refs(self: Builder): Int { BREFS }

asm extends fun depth(self: Cell): Int { CDEPTH }
asm extends fun preloadUint(self: Slice, bits: Int): Int { PLDUX }
asm extends fun preloadInt(self: Slice, bits: Int): Int { PLDIX }
asm extends fun preloadBits(self: Slice, bits: Int): Slice { PLDSLICEX }
asm extends fun preloadRef(self: Slice): Cell { PLDREFIDX 0 }
asm extends fun empty(self: Slice): Bool { SEMPTY }
asm extends fun isEmpty(self: Slice): Bool { SEMPTY }
asm extends fun endParse(self: Slice) { ENDS }
asm extends fun hash(self: Slice): Int { HASHSU }
asm extends fun asCell(self: Slice): Cell { NEWC STSLICE ENDC }
asm extends fun asSlice(self: Address): Slice { }
asm fun newAddress(workchain: Int, hash: Int): Address { SWAP PUSHINT 4 NEWC STU 3 STI 8 STU 256 BTOS }
`;
