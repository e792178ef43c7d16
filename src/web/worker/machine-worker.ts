import { expose } from '../remote.ts';
import { Session } from './session.ts';

expose(new Session());
