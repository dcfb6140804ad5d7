// What the benchmarks run. The storage is a map, and each message sets one entry of it.
struct Storage { entries: map<uint32, uint64> }

fun onInternalMessage(in: InMessage) {
    var body = in.body;
    var storage = Storage.fromCell(contract.getData());
    storage.entries.set(body.loadUint(32), blockchain.logicalTime());
    contract.setData(storage.toCell());
}

get fun arithmetic(rounds: int): int {
    var x = 1;
    repeat (rounds) {
        x = x * 37 % 10007 + 1;
    }
    return x;
}

get fun dictionary(count: int): int {
    var entries = createEmptyMap<uint32, uint64>();
    var i = 0;
    while (i < count) {
        entries.set(i * 7919, i);
        i += 1;
    }
    var sum = 0;
    while (i > 0) {
        i -= 1;
        sum += entries.mustGet(i * 7919);
        entries.delete(i * 7919);
    }
    return sum;
}
