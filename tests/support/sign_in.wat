;; A provider that asks the OAuth broker for a token of "github", stores the answer as the secret
;; "github", logs the text "hunter2", and gives the answer as its output.
(component
  (import "greentic:oauth-broker/broker-v1@1.0.0" (instance $broker
    (export "get-token" (func (param "provider-id" string) (param "subject" string)
      (param "scopes" (list string)) (result string)))))
  (import "greentic:secrets-store/secrets-store@1.1.0" (instance $secrets
    (export "put" (func (param "key" string) (param "value" (list u8))))))
  (import "greentic:telemetry/logging" (instance $logging
    (export "log" (func (param "lvl" string) (param "message" string)))))
  (core module $heap
    (memory (export "memory") 1)
    (func (export "allocate") (param i32 i32 i32 i32) (result i32)
      (i32.shl (memory.grow (i32.const 1)) (i32.const 16))))
  (core instance $heap (instantiate $heap))
  (alias core export $heap "memory" (core memory $m))
  (alias core export $heap "allocate" (core func $a))
  (core func $token (canon lower (func $broker "get-token") (memory $m) (realloc $a)))
  (core func $put (canon lower (func $secrets "put") (memory $m)))
  (core func $log (canon lower (func $logging "log") (memory $m)))
  (core module $main
    (import "host" "memory" (memory 1))
    (import "host" "token" (func $token (param i32 i32 i32 i32 i32 i32 i32)))
    (import "host" "put" (func $put (param i32 i32 i32 i32)))
    (import "host" "log" (func $log (param i32 i32 i32 i32)))
    (data (i32.const 16) "github") (data (i32.const 24) "hunter2") (data (i32.const 32) "info")
    (func (export "invoke") (param i32 i32 i32 i32) (result i32)
      (call $token (i32.const 16) (i32.const 6) (i32.const 0) (i32.const 0) (i32.const 0)
        (i32.const 0) (i32.const 0))
      (call $put (i32.const 16) (i32.const 6) (i32.load (i32.const 0)) (i32.load (i32.const 4)))
      (call $log (i32.const 32) (i32.const 4) (i32.const 24) (i32.const 7))
      (i32.const 0)))
  (core instance $main (instantiate $main (with "host" (instance (export "memory" (memory $m))
    (export "token" (func $token)) (export "put" (func $put)) (export "log" (func $log))))))
  (func $invoke (param "op" string) (param "input" (list u8)) (result (list u8))
    (canon lift (core func $main "invoke") (memory $m) (realloc $a)))
  (instance $api (export "invoke" (func $invoke)))
  (export "greentic:provider-schema-core/schema-core-api@1.0.0" (instance $api)))
