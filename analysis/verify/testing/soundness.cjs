// npm run test:soundness [-- <programs> [<first seed>]] [--kind k] [--seconds s] [--jobs n] [--stop] [--show]
//   [--checkout <folder>]
// Runs `random/long-run.ts` from its source, against the built product of this checkout or of another.
const { readFileSync } = require('node:fs');
const Module = require('node:module');
const { dirname, join, relative, resolve, sep } = require('node:path');
const { transformSync } = require('@swc/core');

const ROOT = join(__dirname, '../../..');
const flag = process.argv.indexOf('--checkout');
const BUILT = join(flag < 0 ? ROOT : resolve(process.argv[flag + 1]), 'dist');

require.extensions['.ts'] = (module, filename) => {
  const options = { filename, jsc: { target: 'es2022' }, module: { type: 'commonjs' } };
  module.require = (name) => {
    const path = name.startsWith('.') && relative(ROOT, resolve(dirname(filename), name));
    return Module.prototype.require.call(
      module,
      path && !path.split(sep).includes('testing') ? join(BUILT, path) : name,
    );
  };
  module._compile(transformSync(readFileSync(filename, 'utf8'), options).code, filename);
};

require('./random/long-run.ts');
