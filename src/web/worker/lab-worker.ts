import { expose } from '../remote.ts';
import { Lab } from './lab.ts';

expose(new Lab());
