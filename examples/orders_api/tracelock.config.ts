import { setup } from "tracelock";

export default await setup();
