// Users run tvmx inside jest, where every look-up of a global is slow.
import { compareExecutors } from './executors';

test('both executors do the same work', () => compareExecutors('Executors inside jest'));
