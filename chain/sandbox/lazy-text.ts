const SOURCE = Symbol('source of a lazy text');

interface Holder {
  [SOURCE]: string | (() => string);
}

// One pair of accessors serves every object. V8 keeps accessors in its old generation, so a closure for each result
// would hold that whole transaction in memory until the next full collection.
const LAZY: PropertyDescriptor & ThisType<Holder> = {
  enumerable: true,
  configurable: true,
  get(): string {
    const source = this[SOURCE];
    const text = typeof source === 'string' ? source : source();
    this[SOURCE] = text;
    return text;
  },
  set(text: string): void {
    this[SOURCE] = text;
  },
};

/** Makes one property of `target` a text that is computed when it is first read. */
export function defineLazyText(target: object, key: string, compute: () => string): void {
  Object.defineProperty(target, SOURCE, { value: compute, writable: true });
  Object.defineProperty(target, key, LAZY);
}
