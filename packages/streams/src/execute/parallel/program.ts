// What workers run for a stream. The API brings in every terminal, and the classes that a lambda may name.
import '../../index.ts';

export { serve as default } from './serve.ts';
