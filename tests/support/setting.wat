;; A provider whose output is the setting that its operation names. The setting must exist.
(component
  (import "greentic:runtime-config/runtime-config@1.0.0" (instance $config
    (type $refusal (enum "not-found" "denied" "invalid-key" "internal"))
    (export "config-error" (type $error (eq $refusal)))
    (export "get" (func (param "key" string) (result (result (option string) (error $error)))))))
  (core module $heap
    (memory (export "memory") 1)
    (func (export "allocate") (param i32 i32 i32 i32) (result i32)
      (i32.shl (memory.grow (i32.const 1)) (i32.const 16))))
  (core instance $heap (instantiate $heap))
  (alias core export $heap "memory" (core memory $m))
  (alias core export $heap "allocate" (core func $a))
  (core func $get (canon lower (func $config "get") (memory $m) (realloc $a)))
  (core module $main
    (import "host" "get" (func $get (param i32 i32 i32)))
    ;; The text lies behind the tags of the result and of the option.
    (func (export "invoke") (param i32 i32 i32 i32) (result i32)
      (call $get (local.get 0) (local.get 1) (i32.const 0))
      (i32.const 8)))
  (core instance $main (instantiate $main (with "host" (instance (export "get" (func $get))))))
  (func $invoke (param "op" string) (param "input" (list u8)) (result (list u8))
    (canon lift (core func $main "invoke") (memory $m) (realloc $a)))
  (instance $api (export "invoke" (func $invoke)))
  (export "greentic:provider-schema-core/schema-core-api@1.0.0" (instance $api)))
