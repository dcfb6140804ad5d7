/** The named properties. A range `from, to` leaves `to` out. What they ensure is taken as given. */
export const PROPERTIES: string = `
// Order
logic fun sorted(s: seq<Int>): Bool = sorted(s, 0, s.size);
logic fun sorted(s: seq<Int>, from: Int, to: Int): Bool = forall (i in from..to) forall (j in i + 1..to) s[i] <= s[j];
logic fun strictlySorted(s: seq<Int>): Bool = forall (i in 0..s.size) forall (j in i + 1..s.size) s[i] < s[j];
logic fun sortedDesc(s: seq<Int>): Bool = forall (i in 0..s.size) forall (j in i + 1..s.size) s[i] >= s[j];
logic fun strictlySortedDesc(s: seq<Int>): Bool = forall (i in 0..s.size) forall (j in i + 1..s.size) s[i] > s[j];
// No item before the position is greater than one from it on.
logic fun partitioned(s: seq<Int>, position: Int): Bool =
    0 <= position && position <= s.size && (forall (i in 0..position) forall (j in position..s.size) s[i] <= s[j]);
logic fun partitioned(s: seq<Int>, position: Int, pivot: Int): Bool =
    0 <= position && position <= s.size && (forall (i in 0..s.size) i < position ? s[i] <= pivot : s[i] >= pivot);
logic fun isMax(s: seq<Int>, x: Int): Bool = contains(s, x) && (forall (y in s) y <= x);
logic fun isMin(s: seq<Int>, x: Int): Bool = contains(s, x) && (forall (y in s) y >= x);

// Membership
logic fun contains<T>(s: seq<T>, x: T): Bool = exists (i in 0..s.size) s[i] == x;
logic fun contains<K, V>(m: map<K, V>, key: K): Bool = m.exists(key);
logic fun unique<T>(s: seq<T>): Bool = forall (i in 0..s.size) forall (j in i + 1..s.size) s[i] != s[j];
logic fun subset<T>(a: seq<T>, b: seq<T>): Bool = forall (x in a) contains(b, x);
logic fun subset<K, V>(a: map<K, V>, b: map<K, V>): Bool = forall (k, v in a) b.get(k) == v;
logic fun disjoint<T>(a: seq<T>, b: seq<T>): Bool = forall (x in a) !contains(b, x);
logic fun disjoint<K, V, W>(a: map<K, V>, b: map<K, W>): Bool = forall (k, _ in a) !b.exists(k);
logic fun count<T>(s: seq<T>, x: T): Int = count(s, x, s.size);
logic fun count<T>(s: seq<T>, x: T, to: Int): Int
    requires to <= s.size;
    ensures 0 <= result && result <= max(to, 0);
    decreases to;
    = to <= 0 ? 0 : count(s, x, to - 1) + (s[to - 1] == x ? 1 : 0);
logic fun permutation<T>(a: seq<T>, b: seq<T>): Bool = a.size == b.size && (forall (x in a) count(a, x) == count(b, x));

// Shape
logic fun validIndex<T>(s: seq<T>, i: Int): Bool = 0 <= i && i < s.size;
logic fun prefix<T>(part: seq<T>, whole: seq<T>): Bool =
    part.size <= whole.size && (forall (i in 0..part.size) part[i] == whole[i]);
logic fun suffix<T>(part: seq<T>, whole: seq<T>): Bool =
    part.size <= whole.size && (forall (i in 0..part.size) part[i] == whole[whole.size - part.size + i]);
logic fun reversed<T>(a: seq<T>, b: seq<T>): Bool =
    a.size == b.size && (forall (i in 0..a.size) a[i] == b[a.size - 1 - i]);
// The second is the first, moved left by that many places.
logic fun rotated<T>(a: seq<T>, b: seq<T>, by: Int): Bool =
    a.size == b.size && (forall (i in 0..a.size) b[i] == a[(i + by) % a.size]);
logic fun rotated<T>(a: seq<T>, b: seq<T>): Bool = a.size == b.size && (a.size == 0 || exists (by in 0..a.size) rotated(a, b, by));

// Change
logic fun unchanged<T>(a: T, b: T): Bool = a == b;
logic fun unchanged<T>(a: seq<T>, b: seq<T>, from: Int, to: Int): Bool = forall (i in from..to) a[i] == b[i];
logic fun unchangedExcept<T>(a: seq<T>, b: seq<T>, i: Int): Bool = unchangedExcept(a, b, i, i);
logic fun unchangedExcept<T>(a: seq<T>, b: seq<T>, i: Int, j: Int): Bool =
    a.size == b.size && (forall (k in 0..a.size) k != i && k != j ==> a[k] == b[k]);
logic fun unchangedExcept<K, V>(a: map<K, V>, b: map<K, V>, key: K): Bool =
    (forall (k, v in a) k != key ==> b.get(k) == v) && (forall (k, v in b) k != key ==> a.get(k) == v);
logic fun swapped<T>(a: seq<T>, b: seq<T>, i: Int, j: Int): Bool =
    unchangedExcept(a, b, i, j) && a[i] == b[j] && a[j] == b[i];

// Numbers
logic fun allPositive(s: seq<Int>): Bool = forall (x in s) x > 0;
logic fun allPositive<K>(m: map<K, Int>): Bool = forall (_, v in m) v > 0;
logic fun allNonNegative(s: seq<Int>): Bool = forall (x in s) x >= 0;
logic fun allNonNegative<K>(m: map<K, Int>): Bool = forall (_, v in m) v >= 0;
logic fun allEqual<T>(s: seq<T>, x: T): Bool = forall (y in s) y == x;
// Both ends are included.
logic fun bounded(x: Int, low: Int, high: Int): Bool = low <= x && x <= high;
logic fun bounded(s: seq<Int>, low: Int, high: Int): Bool = forall (x in s) low <= x && x <= high;
logic fun bounded<K>(m: map<K, Int>, low: Int, high: Int): Bool = forall (_, v in m) low <= v && v <= high;
logic fun divisible(x: Int, by: Int): Bool = by != 0 && x % by == 0;
logic fun divisible(s: seq<Int>, by: Int): Bool = forall (x in s) divisible(x, by);
logic fun even(x: Int): Bool = x % 2 == 0;
logic fun odd(x: Int): Bool = x % 2 == 1;
logic fun sumTo(s: seq<Int>, to: Int): Int
    requires to <= s.size;
    ensures to == s.size ==> result == sum(s);
    decreases to;
    = to <= 0 ? 0 : sumTo(s, to - 1) + s[to - 1];
`;
