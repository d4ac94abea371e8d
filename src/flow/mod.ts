// All that is needed only for rules and for `scope: "effects"`.

import { Causes } from "./causes.ts";
import { reduceToEffects } from "./effects_scope.ts";
import { flowSupport } from "./support.ts";

flowSupport.loaded = { Causes, reduceToEffects };
