import { isMutating } from '../language/check/builtins';
import type { Block, Expression, Field, Variable } from '../language/program';
import { isShipped } from '../language/shipped';
import { codeIn, rootOf, statementsIn } from '../language/walk';

/** What running some code can change, through every function that it calls. */
export interface Effects {
  /** Those of its own routine that it assigns or mutates. */
  readonly variables: ReadonlySet<Variable>;
  readonly fields: ReadonlySet<Field>;
  /** It may add actions, commit, accept the message, check a signature, or move the random seed. */
  readonly machine: boolean;
  /** It runs the user's own assembly, which can change anything. */
  readonly assembly: boolean;
}

const MACHINE_INSTRUCTIONS = /ACCEPT|SETGASLIMIT|SETCODE|RAWRESERVE|SENDRAWMSG|RAND|CHKSIGN/;

export function effectsOf(block: Block): Effects {
  const effects = { variables: new Set<Variable>(), fields: new Set<Field>(), machine: false, assembly: false };
  const blocks = new Set([block]);
  for (const current of blocks) {
    const written: Expression[] = statementsIn(current).flatMap((each) =>
      each.kind === 'assign' ? [each.target] : [],
    );
    for (const node of codeIn(current)) {
      if (node.kind === 'builtin' && isMutating(node.name)) written.push(node.args[0]);
      if (node.kind === 'builtin' && (node.name === 'send' || node.name === 'commit')) effects.machine = true;
      if (node.kind !== 'call') continue;
      const { body, assembly } = node.callee;
      if (body) blocks.add(body);
      if (assembly && !isShipped(assembly.span)) effects.assembly = effects.machine = true;
      if (assembly && MACHINE_INSTRUCTIONS.test(assembly.text)) effects.machine = true;
    }
    for (const root of written.map(rootOf)) {
      if (root?.kind === 'storage') effects.fields.add(root.field);
      else if (root && current === block) effects.variables.add(root.variable);
    }
  }
  return effects;
}
