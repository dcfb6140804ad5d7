// The built files run untransformed, as those of an installed package do.
module.exports = {
  rootDir: '..',
  roots: ['<rootDir>/build'],
  testMatch: ['<rootDir>/build/in-jest.js'],
  transform: {},
  testTimeout: 600_000,
};
