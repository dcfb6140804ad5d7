// The curves take tens of milliseconds to load, and few contracts use them.

function once<Module>(load: () => Module): () => Module {
  let loaded: Module | undefined;
  return () => {
    loaded ??= load();
    return loaded;
  };
}

export const bls = once((): typeof import('./bls') => require('./bls'));
export const ristretto = once((): typeof import('./ristretto') => require('./ristretto'));
export const secp256k1 = once((): typeof import('./secp256k1') => require('./secp256k1'));
export const sha3 = once((): typeof import('@noble/hashes/sha3') => require('@noble/hashes/sha3'));
