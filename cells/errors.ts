export type CellFault = 'underflow' | 'overflow' | 'range' | 'dictionary';

/** A read past a slice's end, a cell that cannot exist, a number that does not fit, or a malformed dictionary. */
export class CellError extends Error {
  constructor(
    readonly fault: CellFault,
    message: string = `cell ${fault}`,
  ) {
    super(message);
    this.name = 'CellError';
  }
}

/** A fault in reading or changing a dictionary. Its message is the one that TVM logs. */
export class DictionaryError extends CellError {}
