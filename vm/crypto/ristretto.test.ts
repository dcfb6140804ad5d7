import { isValid, multiplyBase } from './ristretto';

test('an encoding with its spare bit set is no point, as in the libsodium of TON nodes', () => {
  const base = multiplyBase(1n)!;
  expect(base.toString(16)).toBe('e2f2ae0a6abc4e71a884a961c500515f58e30b6aa582dd8db6a65945e08d2d76');
  expect([isValid(base), isValid(base | 0x80n)]).toEqual([true, false]);
});
