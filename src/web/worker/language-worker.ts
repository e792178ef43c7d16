import { expose } from './calls.ts';
import { Language } from './language.ts';

expose(new Language());
