export { InputError, type Problem } from './cells/input-error';
