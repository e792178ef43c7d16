// Connects VS Code to the language server and the debug adapter, which are packed with it.
import * as vscode from 'vscode';
import { LanguageClient } from 'vscode-languageclient/node.js';

const TYPE = 'coresmith';
const settings = () => vscode.workspace.getConfiguration(TYPE);

/** A binary file has a tab, but no text editor. */
function shownFile(): vscode.Uri | undefined {
  const { uri } = Object(vscode.window.tabGroups.activeTabGroup.activeTab?.input) as { uri?: vscode.Uri };
  return uri ?? vscode.window.activeTextEditor?.document.uri;
}

function launchOf({ fsPath }: vscode.Uri): vscode.DebugConfiguration {
  const hasBreakpoints = vscode.debug.breakpoints.some(({ enabled }) => enabled);
  const cpu = /\.(elf|coff)$/i.test(fsPath) ? undefined : settings().get<string>('cpu');
  return { type: TYPE, request: 'launch', name: 'Coresmith', program: fsPath, cpu, stopOnEntry: !hasBreakpoints };
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const program = context.asAbsolutePath('server/dist/coresmith.js');
  // The editor's own Node runs it, so nothing else need be installed.
  const env = { ...(process.env as Record<string, string>), ELECTRON_RUN_AS_NODE: '1' };
  const client = new LanguageClient(
    TYPE,
    'Coresmith',
    { command: process.execPath, args: [program, 'lsp'], options: { env } },
    {
      documentSelector: [{ language: 'coresmith-asm' }],
      initializationOptions: settings(),
      synchronize: { configurationSection: TYPE },
    },
  );
  context.subscriptions.push(
    client,
    vscode.debug.registerDebugAdapterDescriptorFactory(TYPE, {
      createDebugAdapterDescriptor: ({ workspaceFolder }) =>
        new vscode.DebugAdapterExecutable(process.execPath, [program, 'dap'], {
          env,
          cwd: workspaceFolder?.uri.fsPath,
        }),
    }),
    vscode.debug.registerDebugConfigurationProvider(TYPE, {
      resolveDebugConfiguration(_folder, given) {
        const file = shownFile();
        return given.program || !file ? given : { ...launchOf(file), ...given };
      },
    }),
    vscode.commands.registerCommand('coresmith.debugFile', (file = shownFile()) =>
      vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(file), launchOf(file)),
    ),
  );
  await client.start();
}
