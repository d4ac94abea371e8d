import { setup } from "tracelock";
import { noNPlusOne } from "tracelock/rules";

export default await setup({ all: true, rules: [noNPlusOne()] });
