export * from './arithmetic';
export * from './bitwise';
export type { Bound, Interval } from './interval';
export { UNBOUNDED } from './interval';
export * from './linear';
export * from './logic';
export * from './model';
export * from './term';
