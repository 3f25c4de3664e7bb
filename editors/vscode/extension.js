// @ts-check
// Starts `objc-arc lsp`, and starts it again when its settings change.

const vscode = require('vscode');
const { LanguageClient } = require('vscode-languageclient/node');

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
async function start() {
  const settings = vscode.workspace.getConfiguration('objc-arc');
  const server = { command: settings.get('path', 'objc-arc'), args: ['lsp', ...settings.get('flags', [])] };
  // VS Code takes a header for C or C++.
  const documentSelector = [
    { language: 'objective-c' },
    { language: 'objective-cpp' },
    { scheme: 'file', pattern: '**/*.{h,pch}' },
  ];
  client = new LanguageClient('objc-arc', server, { documentSelector });
  await client.start();
}

/** @returns {Promise<void>} */
async function deactivate() {
  if (client?.isRunning()) {
    await client.stop();
  }
}

/**
 * @param {vscode.ExtensionContext} context
 * @returns {Promise<void>}
 */
async function activate(context) {
  const listener = vscode.workspace.onDidChangeConfiguration(async (change) => {
    if (change.affectsConfiguration('objc-arc')) {
      await deactivate();
      await start();
    }
  });
  context.subscriptions.push(listener);
  await start();
}

module.exports = { activate, deactivate };
