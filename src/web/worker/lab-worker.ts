import { expose } from './calls.ts';
import { Lab } from './lab.ts';

expose(new Lab());
