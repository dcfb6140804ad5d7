export * from './arithmetic';
export * from './bitwise';
export type { Bound, Interval } from './interval';
export { productInterval, UNBOUNDED } from './interval';
export * from './linear';
export * from './logic';
export * from './model';
export * from './substitute';
export * from './term';
