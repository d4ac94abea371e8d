// Finds the libraries that the tests run against, and installs them from npm the first time.
import { installManifest } from "../install_once.mjs";

/** The path of their node_modules folder. */
export function locateLibraries() {
  return installManifest(import.meta.dirname);
}
