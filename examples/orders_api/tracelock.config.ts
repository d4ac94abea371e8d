import { setup } from "tracelock";
import { atMost, inTransaction, never, noFloatingEffects, noNPlusOne, precedes } from "tracelock/rules";

export default await setup({
  all: true,
  libraries: ["zod"],
  rules: [
    precedes("postgres SELECT * FROM sessions *", ["listOrders", "placeOrder"]),
    precedes("postgres COMMIT", "charge"),
    inTransaction(["postgres UPDATE *", "postgres INSERT *"]),
    never("fetch *", { within: "* transaction" }),
    atMost(3, "postgres *", { within: "serve GET *" }),
    noNPlusOne({ except: { reserve: "Each line is taken out of stock only if there is enough of it" } }),
    noFloatingEffects(),
  ],
});
