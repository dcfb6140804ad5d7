module.exports = {
  testMatch: ['**/*.test.ts'],
  testPathIgnorePatterns: ['/node_modules/', '/dist/'],
  modulePathIgnorePatterns: ['<rootDir>/dist/'],
  transform: {
    '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022', transform: { useDefineForClassFields: false } } }],
  },
  // The default leaves one core idle, which on a machine with two is half of it.
  maxWorkers: Math.min(require('node:os').availableParallelism(), 4),
  testTimeout: 120_000,
};
