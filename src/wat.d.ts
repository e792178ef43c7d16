/** WebAssembly text, which scripts/wat.mjs assembles during the build. */
declare module '*.wat' {
  const binary: Uint8Array<ArrayBuffer>;
  export default binary;
}
