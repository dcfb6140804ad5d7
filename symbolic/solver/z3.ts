import { readFileSync } from 'node:fs';

interface Z3Module {
  readonly HEAPU8: Uint8Array;
  _malloc(size: number): number;
  _free(pointer: number): void;
  _Z3_mk_config(): number;
  _Z3_del_config(config: number): void;
  _Z3_mk_context(config: number): number;
  _Z3_del_context(context: number): void;
  _set_noop_error_handler(context: number): void;
  _Z3_eval_smtlib2_string(context: number, script: number): number;
  UTF8ToString(pointer: number): string;
}

/** A context keeps every name and numeral that it has met, so it is replaced after this much text. */
const CONTEXT_BYTES = 8 << 20;

const NO_TIMEOUT = 2 ** 32 - 1;

/** As much of WebAssembly as is used here, since Node's types leave it out. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (
    module: object,
    imports: object,
  ) => { exports: { __indirect_function_table: { length: number; get(index: number): unknown } } };
};

/**
 * Z3's build asserts on each indirect call that its table of functions is as it was, which is a quarter of its time.
 * The table never changes, so it answers from memory.
 */
function instantiate(imports: object, receive: (instance: object, module: object) => object): object {
  const module = new WebAssembly.Module(readFileSync(require.resolve('z3-solver/build/z3-built.wasm')));
  const instance = new WebAssembly.Instance(module, imports);
  const table = instance.exports.__indirect_function_table;
  const read = table.get.bind(table);
  const known: unknown[] = new Array(table.length).fill(undefined);
  table.get = (index) => {
    known[index] ??= read(index);
    return known[index];
  };
  return receive(instance, module);
}

let loading: Promise<Z3> | undefined;

/** Z3, called synchronously: that works in worker threads, and honours `:rlimit` and `:timeout`. */
export class Z3 {
  private context = 0;
  private bytesRead = 0;

  private constructor(private readonly module: Z3Module) {}

  /** One instance a thread. */
  static load(): Promise<Z3> {
    loading ??= (require('z3-solver/build/z3-built') as (options: object) => Promise<Z3Module>)({
      printErr: () => {},
      instantiateWasm: instantiate,
    }).then((module) => new Z3(module));
    return loading;
  }

  /** Runs `work` with `declarations` in force, and forgets them afterwards. Scopes do not nest. */
  scoped<T>(declarations: string, work: () => T): T {
    if (this.context === 0 || this.bytesRead > CONTEXT_BYTES) this.renewContext();
    try {
      this.declare(`(push)${declarations}`);
      return work();
    } finally {
      // An assertion that stayed behind could make a later query unsatisfiable.
      if (this.run('(pop)').trim() !== '') this.renewContext();
    }
  }

  /** Makes the next answer independent of all that was asked before. */
  forget(): void {
    if (this.bytesRead > 0) this.renewContext();
  }

  declare(script: string): void {
    const complaint = this.run(script).trim();
    if (complaint !== '') throw new Error(`Z3 refused our script: ${complaint}`);
  }

  /** Runs a `check-sat` command under limits, which apply to nothing after it. */
  check(command: string, work: number, milliseconds: number): string {
    this.declare(`(set-option :rlimit ${work})(set-option :timeout ${Math.max(1, Math.ceil(milliseconds))})`);
    const answer = this.run(command).trim();
    this.declare(`(set-option :rlimit 0)(set-option :timeout ${NO_TIMEOUT})`);
    return answer;
  }

  run(script: string): string {
    const { module } = this;
    // `ccall` would put the text on the WebAssembly stack, which a long script overflows.
    const pointer = module._malloc(script.length + 1);
    module.HEAPU8.set(Buffer.from(`${script}\0`, 'latin1'), pointer);
    this.bytesRead += script.length;
    const answer = module.UTF8ToString(module._Z3_eval_smtlib2_string(this.context, pointer));
    module._free(pointer);
    return answer;
  }

  private renewContext(): void {
    const { module } = this;
    if (this.context !== 0) module._Z3_del_context(this.context);
    const config = module._Z3_mk_config();
    this.context = module._Z3_mk_context(config);
    module._set_noop_error_handler(this.context);
    module._Z3_del_config(config);
    this.run('(set-option :produce-unsat-cores true)');
    this.bytesRead = 0;
  }
}
