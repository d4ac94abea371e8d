/** This release. A test keeps it equal to the manifests' version. */
export const VERSION = "0.2.0";

/** In the npm package, a hash of all its code. scripts/build.mjs writes it. */
export const BUILD: string = "";
