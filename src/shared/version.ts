/** This release. A test keeps it equal to the manifests' version. */
export const VERSION = "0.1.0";
