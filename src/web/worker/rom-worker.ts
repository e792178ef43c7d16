import { expose } from './calls.ts';
import { RomReader } from './rom/reader.ts';

expose(new RomReader());
