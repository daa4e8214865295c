asyncapi: 3.0.0
info:
  title: Tagtrail on Kafka
  version: "1"
  description: >-
    The topics that other programs may use. Each address begins with the site's prefix, here the
    default. Values are Avro in single-object encoding; inputs may use Confluent framing instead.
    An input may also be written with its schema in schemas/v1.
  license:
    name: Apache-2.0
defaultContentType: application/avro
servers:
  local:
    host: 127.0.0.1:9092
    protocol: kafka
channels:
  location:
    address: tagtrail.location
    description: A patient arrived, departed, or was located by GPS.
    messages:
      event:
        headers:
          $ref: "#/components/schemas/inputHeaders"
        payload:
          schemaFormat: application/vnd.apache.avro;version=1.9.0
          schema:
            $ref: ../schemas/v2/location.avsc
  triage:
    address: tagtrail.triage
    description: A patient's urgency was assessed.
    messages:
      event:
        headers:
          $ref: "#/components/schemas/inputHeaders"
        payload:
          schemaFormat: application/vnd.apache.avro;version=1.9.0
          schema:
            $ref: ../schemas/v2/triage.avsc
  care:
    address: tagtrail.care
    description: A patient was examined or treated, or their care ended.
    messages:
      event:
        headers:
          $ref: "#/components/schemas/inputHeaders"
        payload:
          schemaFormat: application/vnd.apache.avro;version=1.9.0
          schema:
            $ref: ../schemas/v2/care.avsc
  identity:
    address: tagtrail.identity
    description: Who a patient is, and which identifiers are theirs.
    messages:
      event:
        headers:
          $ref: "#/components/schemas/inputHeaders"
        payload:
          schemaFormat: application/vnd.apache.avro;version=1.9.0
          schema:
            $ref: ../schemas/v2/identity.avsc
  retraction:
    address: tagtrail.retraction
    description: An earlier report was wrong.
    messages:
      event:
        headers:
          $ref: "#/components/schemas/inputHeaders"
        payload:
          schemaFormat: application/vnd.apache.avro;version=1.9.0
          schema:
            $ref: ../schemas/v2/retraction.avsc
  incident:
    address: tagtrail.incident
    description: Settings of an incident.
    messages:
      event:
        headers:
          $ref: "#/components/schemas/inputHeaders"
        payload:
          schemaFormat: application/vnd.apache.avro;version=1.9.0
          schema:
            $ref: ../schemas/v2/incident.avsc
  load:
    address: tagtrail.load
    description: A file was loaded, or part of the list of what it said.
    messages:
      event:
        headers:
          $ref: "#/components/schemas/inputHeaders"
        payload:
          schemaFormat: application/vnd.apache.avro;version=1.9.0
          schema:
            $ref: ../schemas/v2/load.avsc
  acknowledgement:
    address: tagtrail.acknowledgement
    description: Someone takes care of an alert.
    messages:
      event:
        headers:
          $ref: "#/components/schemas/inputHeaders"
        payload:
          schemaFormat: application/vnd.apache.avro;version=1.9.0
          schema:
            $ref: ../schemas/v2/acknowledgement.avsc
  patientState:
    address: tagtrail.patient-state
    description: >-
      Each patient's current row, compacted. A null value removes the patient. Read with
      isolation.level=read_committed: the two halves of a link are one transaction.
    messages:
      row:
        bindings:
          kafka:
            key:
              type: string
              description: A JSON array of incident and patient.
              examples: ['["a7-crash","T-042"]']
        payload:
          schemaFormat: application/vnd.apache.avro;version=1.9.0
          schema:
            $ref: ../schemas/feed/v1/patient-state.avsc
  rejects:
    address: tagtrail.rejects
    description: Input that could not be read, in parts of up to 700,000 bytes. Part 0 comes last.
    messages:
      part:
        contentType: application/octet-stream
        bindings:
          kafka:
            key:
              type: string
              description: A JSON array of incident (or ""), the reject's digest, and the part.
        headers:
          type: object
          properties:
            tagtrail-parcel:
              type: string
              description: >-
                On part 0, a JSON object of version, parts, origin, where, field, reason, incident
                and received_at (milliseconds).
        payload:
          type: string
          format: binary
operations:
  receiveLocation:
    action: receive
    channel:
      $ref: "#/channels/location"
  receiveTriage:
    action: receive
    channel:
      $ref: "#/channels/triage"
  receiveCare:
    action: receive
    channel:
      $ref: "#/channels/care"
  receiveIdentity:
    action: receive
    channel:
      $ref: "#/channels/identity"
  receiveRetraction:
    action: receive
    channel:
      $ref: "#/channels/retraction"
  receiveIncident:
    action: receive
    channel:
      $ref: "#/channels/incident"
  receiveLoad:
    action: receive
    channel:
      $ref: "#/channels/load"
  receiveAcknowledgement:
    action: receive
    channel:
      $ref: "#/channels/acknowledgement"
  sendPatientState:
    action: send
    channel:
      $ref: "#/channels/patientState"
  sendRejects:
    action: send
    channel:
      $ref: "#/channels/rejects"
components:
  schemas:
    inputHeaders:
      type: object
      properties:
        tagtrail-backfill:
          type: string
          description: >-
            If present, an event with no reported_at keeps none. Otherwise it gets the time at
            which the broker appended the record.
        tagtrail-loaded:
          type: string
          description: >-
            Present on an event that a load brought, which is hidden once every load that claims
            it is undone. Other producers leave it out.
