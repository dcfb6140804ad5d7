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

let loading: Promise<Z3> | undefined;

/** Z3, called synchronously: that works in worker threads, and honours `:rlimit` and `:timeout`. */
export class Z3 {
  private context = 0;
  private bytesRead = 0;
  private openScopes = 0;

  private constructor(private readonly module: Z3Module) {}

  /** One instance a thread. */
  static load(): Promise<Z3> {
    loading ??= (require('z3-solver/build/z3-built') as (options: object) => Promise<Z3Module>)({
      printErr: () => {},
    }).then((module) => new Z3(module));
    return loading;
  }

  /** Runs `work` with `declarations` in force, and forgets them afterwards. */
  scoped<T>(declarations: string, work: () => T): T {
    if (this.context === 0 || (this.openScopes === 0 && this.bytesRead > CONTEXT_BYTES)) this.renewContext();
    this.openScopes++;
    const complaint = this.run(`(push)${declarations}`);
    try {
      if (complaint.trim() !== '') throw new Error(`Z3 refused our script: ${complaint}`);
      return work();
    } finally {
      this.run('(pop)');
      this.openScopes--;
    }
  }

  /** Makes the next answer independent of all that was asked before. */
  forget(): void {
    if (this.bytesRead > 0) this.renewContext();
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
