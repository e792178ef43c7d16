// The Debug Adapter Protocol, as a translation to and from a session.
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Motion } from '../../debug/answers.ts';
import type { Halt } from '../../debug/halt.ts';
import { Monitor } from '../../debug/monitor/monitor.ts';
import { InputError } from '../../errors.ts';
import { hex } from '../../text/hex.ts';
import { Arguments } from '../arguments.ts';
import { Breakpoints } from './breakpoints.ts';
import { type AdapterHost, type Launch, type Launched, launchOf } from './host.ts';
import { instructions, readMemory, writeMemory } from './memory.ts';
import { Runner, stopText } from './runner.ts';
import { Scopes } from './scopes.ts';

const CAPABILITIES: DebugProtocol.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsFunctionBreakpoints: true,
  supportsConditionalBreakpoints: true,
  supportsInstructionBreakpoints: true,
  supportsDataBreakpoints: true,
  supportsEvaluateForHovers: true,
  supportsStepBack: true,
  supportsSteppingGranularity: true,
  supportsSetVariable: true,
  supportsSetExpression: true,
  supportsValueFormattingOptions: true,
  supportsReadMemoryRequest: true,
  supportsWriteMemoryRequest: true,
  supportsDisassembleRequest: true,
  supportsTerminateRequest: true,
  supportsDelayedStackTraceLoading: true,
};
const THREAD = 1;
const MOST = 2 ** 31;
const END_OF_INPUT = '^D';

interface Open extends Launched {
  launch: Launch;
  runner: Runner;
  breakpoints: Breakpoints;
  scopes: Scopes;
}

type Handler = (given: Arguments) => unknown;

export class Adapter {
  private sequence = 0;
  private queue = Promise.resolve();
  private client?: { firstLine: number; firstColumn: number };
  private opened?: Open;
  private hasStarted = false;
  private afterResponse?: () => void;
  private held = { category: '', text: '' };

  private readonly handlers: Record<string, Handler> = {
    initialize: (given) => {
      if (this.client) throw new InputError('the adapter is initialized already');
      const first = (name: string) => Number(given.optional(name, 'boolean') ?? true);
      this.client = { firstLine: first('linesStartAt1'), firstColumn: first('columnsStartAt1') };
      return CAPABILITIES;
    },
    launch: (given) => this.launch(launchOf(given)),
    configurationDone: () => this.begin(),
    setBreakpoints: (given) => this.open.breakpoints.onLines(given),
    setFunctionBreakpoints: (given) => this.open.breakpoints.onFunctions(given),
    setInstructionBreakpoints: (given) => this.open.breakpoints.onInstructions(given),
    setDataBreakpoints: (given) => this.open.breakpoints.onData(given),
    setExceptionBreakpoints: () => ({ breakpoints: [] }),
    dataBreakpointInfo: (given) => {
      const { expression, frame } = this.subjectOf(given, 'name');
      return this.open.breakpoints.dataInfo(expression, frame);
    },
    threads: () => ({ threads: [{ id: THREAD, name: this.opened?.session.target.machine.cpu.name ?? 'processor' }] }),
    continue: () => this.move({ kind: 'continue' }, { allThreadsContinued: true }),
    next: (given) => this.move({ kind: this.byInstruction(given) ? 'over' : 'line-over' }),
    stepIn: (given) => this.move({ kind: this.byInstruction(given) ? 'step' : 'line' }),
    stepOut: () => this.move({ kind: 'out' }),
    stepBack: (given) => this.move({ kind: this.byInstruction(given) ? 'back' : 'line-back' }),
    reverseContinue: () => this.move({ kind: 'reverse' }),
    pause: () => {
      const { runner } = this.open;
      this.afterResponse = () => (runner.isRunning ? runner.pause() : this.stopped({ reason: 'paused' }));
    },
    stackTrace: (given) => this.stackTrace(given.count('startFrame', MOST), given.count('levels', MOST) || Infinity),
    scopes: (given) => ({ scopes: this.open.scopes.of(this.frameOf(given)) }),
    variables: (given) => {
      const [reference, start] = [given.required('variablesReference', 'number'), given.count('start', MOST)];
      return {
        variables: this.open.scopes.variables(reference, start, given.count('count', MOST) || Infinity, isHex(given)),
      };
    },
    setVariable: (given) => this.assign(given, 'name'),
    setExpression: (given) => this.assign(given, 'expression'),
    evaluate: (given) => this.evaluate(given),
    readMemory: (given) => readMemory(this.open.session, given),
    writeMemory: (given) => writeMemory(this.open.session, given),
    disassemble: (given) => ({ instructions: instructions(this.open.session, given, (place) => this.sourceOf(place)) }),
    source: () => {
      throw new InputError('the source file was not found; name its folder in "sources"');
    },
    terminate: () => this.end(() => this.event('terminated')),
    disconnect: () => this.end(() => this.host.exit()),
  };

  constructor(private readonly host: AdapterHost) {}

  /** Requests are answered in order. It resolves when this one has been. */
  receive(message: unknown): Promise<void> {
    const { type, seq, command, arguments: given } = (message ?? {}) as Partial<DebugProtocol.Request>;
    if (type === 'response' || type === 'event') return this.queue;
    if (command === 'pause' || command === 'disconnect') this.opened?.session.pause();
    this.queue = this.queue.then(() =>
      this.respond(typeof seq === 'number' ? seq : 0, typeof command === 'string' ? command : '', () => {
        if (type !== 'request' || typeof command !== 'string')
          throw new InputError('a request has the type "request", and a command');
        if (!Object.hasOwn(this.handlers, command)) throw new InputError(`the request "${command}" is not supported`);
        if (!this.client && command !== 'initialize' && command !== 'disconnect')
          throw new InputError('"initialize" comes first');
        return this.handlers[command](new Arguments(given));
      }),
    );
    return this.queue;
  }

  /** For what could not be read as a message at all. */
  refuse(problem: string): void {
    this.queue = this.queue.then(() => this.respond(0, '', () => Promise.reject(new InputError(problem))));
  }

  private async respond(request: number, command: string, answer: () => unknown): Promise<void> {
    const response = { type: 'response', request_seq: request, command };
    try {
      this.send({ ...response, success: true, body: await answer() });
    } catch (error) {
      const message = messageOf(error);
      // The format has placeholders in braces, so the text goes in as a variable.
      const body = {
        error: { id: 1, format: '{_text}', variables: { _text: message }, showUser: command === 'launch' },
      };
      this.send({ ...response, success: false, message, body });
    }
    const then = this.afterResponse;
    this.afterResponse = undefined;
    then?.();
  }

  private send(message: object): void {
    this.flush();
    this.host.send({ seq: ++this.sequence, ...message });
  }

  private event(event: string, body?: object): void {
    this.send({ type: 'event', event, body });
  }

  private readonly print = (category: string, text: string): void => {
    if (category !== this.held.category) this.flush();
    this.held = { category, text: this.held.text + text };
  };

  private flush(): void {
    const { category, text: output } = this.held;
    this.held = { category, text: '' };
    if (output !== '') this.event('output', { category, output });
  }

  private get open(): Open {
    if (!this.opened) throw new InputError('no program has been launched');
    return this.opened;
  }

  private async launch(launch: Launch): Promise<void> {
    if (this.opened) throw new InputError('a program has been launched already');
    const launched = await this.host.launch(launch, this.print);
    const { session } = launched;
    const decoder = new TextDecoder();
    session.listen((output) => {
      if (output.type === 'serial' && output.port === session.target.board?.console)
        this.print('stdout', decoder.decode(Uint8Array.of(output.byte), { stream: true }));
    });
    const events = {
      flush: () => this.flush(),
      stopped: (halt: Halt) => this.stopped(halt),
      failed: (error: unknown) => {
        this.print('console', `${messageOf(error)}\n`);
        this.stopped({ reason: 'arrived' });
      },
    };
    const runner = new Runner(launched, this.host, events, launch.realtime ?? false);
    const breakpoints = new Breakpoints(session, this.client?.firstLine ?? 1);
    this.opened = { ...launched, launch, runner, breakpoints, scopes: new Scopes(session) };
    // Breakpoints can be placed only now that there is a program.
    this.afterResponse = () => this.event('initialized');
  }

  private begin(): void {
    const { launch } = this.open;
    if (this.hasStarted) throw new InputError('the program has been started already');
    this.hasStarted = true;
    if (!launch.stopOnEntry) this.move({ kind: 'continue' });
    else
      this.afterResponse = () => this.event('stopped', { reason: 'entry', threadId: THREAD, allThreadsStopped: true });
  }

  private async end(then: () => void): Promise<void> {
    const { opened } = this;
    this.opened = undefined;
    await opened?.runner.pause();
    this.afterResponse = then;
  }

  private byInstruction(given: Arguments): boolean {
    return given.optional('granularity', 'string') === 'instruction';
  }

  private move(motion: Motion, body?: object): object | undefined {
    this.open.runner.start(motion);
    this.open.scopes.forget();
    return body;
  }

  private stopped(halt: Halt): void {
    const { opened } = this;
    if (!opened) return;
    const text = stopText(opened, halt);
    if (text) this.print(halt.reason === 'fault' ? 'stderr' : 'console', `${text}\n`);
    if (halt.reason === 'exit') {
      this.event('exited', { exitCode: halt.status });
      this.event('terminated');
      return;
    }
    const id = 'trap' in halt ? halt.trap.id : undefined;
    const reasons: Partial<Record<Halt['reason'], string>> = {
      arrived: 'step',
      fault: 'exception',
      'start-of-history': 'entry',
    };
    const reason = id === undefined ? (reasons[halt.reason] ?? 'pause') : opened.breakpoints.reasonFor(id);
    this.event('stopped', { reason, text, threadId: THREAD, allThreadsStopped: true, hitBreakpointIds: id && [id] });
  }

  private sourceOf(place?: { file: string; line: number }): { source?: DebugProtocol.Source; line: number } {
    const path = place && this.open.findSource(place.file);
    if (!place) return { line: 0 };
    const name = place.file.replace(/.*[\\/]/, '');
    const source: DebugProtocol.Source = path
      ? { name, path }
      : { name, presentationHint: 'deemphasize', origin: `${place.file} was not found` };
    return { source, line: place.line - 1 + (this.client?.firstLine ?? 1) };
  }

  /** A frame's id is its depth plus one. */
  private async stackTrace(start: number, count: number): Promise<DebugProtocol.StackTraceResponse['body']> {
    const { session, runner } = this.open;
    const { target } = session;
    const { frames, count: totalFrames } = await runner.finish(session.frames(start + count));
    const stackFrames = frames.slice(start).map(({ name, address, text, place, isInlined, interrupt }, index) => {
      const symbol = target.program.symbols.nearest(address * target.machine.cpu.encoding.bytesPerAddress)?.symbol.name;
      return {
        id: start + index + 1,
        name: [name ?? symbol ?? text, isInlined && '(inlined)', interrupt].filter(Boolean).join(' '),
        ...this.sourceOf(place),
        column: place ? (this.client?.firstColumn ?? 1) : 0,
        instructionPointerReference: hex(address * target.machine.cpu.encoding.bytesPerAddress),
      };
    });
    return { stackFrames, totalFrames };
  }

  /** Without debugging information, the outer frames have no registers of their own, and show the present ones. */
  private frameOf(given: Arguments): number {
    const { session } = this.open;
    const index = given.count('frameId', MOST, 1) - 1;
    if (index < 0 || (index > 0 && !session.knownFrames(index + 1)?.[index]))
      throw new InputError(`there is no frame with the id ${index + 1}`);
    return session.hasCompiledStack ? index : 0;
  }

  private subjectOf(given: Arguments, name: string): { expression: string; frame: number } {
    const [reference, text] = [given.optional('variablesReference', 'number'), given.required(name, 'string')];
    return reference
      ? this.open.scopes.expressionOf(reference, text)
      : { expression: text, frame: this.frameOf(given) };
  }

  private assign(given: Arguments, name: string): DebugProtocol.Variable {
    const { session, scopes } = this.open;
    const { expression, frame } = this.subjectOf(given, name);
    session.assign(expression, given.required('value', 'string'), frame);
    return scopes.translate(session.variables(frame).inspect(expression, { inHex: isHex(given) }), frame);
  }

  /** In the console, what is typed while the program runs is its input, as is a line after `>`. One after `monitor` is a command. */
  private async evaluate(given: Arguments): Promise<DebugProtocol.EvaluateResponse['body']> {
    const { session, scopes, runner } = this.open;
    const expression = given.required('expression', 'string');
    const isConsole = given.optional('context', 'string') === 'repl';
    if (isConsole && (runner.isRunning || expression.startsWith('>'))) {
      this.type(runner.isRunning ? expression : expression.replace(/^> ?/, ''));
      return { result: '', variablesReference: 0 };
    }
    const [, command] = (isConsole && /^(?:-exec|monitor) (.*)/s.exec(expression)) || [];
    if (command !== undefined) return { result: await this.runMonitor(command), variablesReference: 0 };
    const frame = this.frameOf(given);
    const { value: result, ...rest } = scopes.translate(
      session.variables(frame).inspect(expression, { inHex: isHex(given) }),
      frame,
    );
    return { ...rest, result };
  }

  private type(line: string): void {
    const { session, typeInput, runner } = this.open;
    const encoder = new TextEncoder();
    if (session.target.board) session.input({ type: 'serial', bytes: [...encoder.encode(`${line}\r`)] });
    else if (typeInput) typeInput(line === END_OF_INPUT ? undefined : encoder.encode(`${line}\n`));
    else throw new InputError("the program's input comes from a file");
    runner.notice();
  }

  private async runMonitor(command: string): Promise<string> {
    const { session, runner, readSource, scopes } = this.open;
    const lines: string[] = [];
    const before = session.status().cycles;
    await runner.finish(new Monitor(session, { print: (line) => lines.push(line), readSource }).execute(command));
    const { cycles, halt } = session.status();
    if (cycles !== before) {
      scopes.forget();
      this.afterResponse = () => this.stopped(halt ?? { reason: 'arrived' });
    }
    return lines.join('\n');
  }
}

const isHex = (given: Arguments) => given.part('format').optional('hex', 'boolean') ?? false;

function messageOf(error: unknown): string {
  return error instanceof InputError
    ? error.message
    : `internal error: ${error instanceof Error ? error.stack : error}`;
}
