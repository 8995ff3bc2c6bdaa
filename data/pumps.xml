<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="feedwater">
    <define-gate name="no-feedwater">
      <or><basic-event name="valve"/><gate name="too-few-pumps"/></or>
    </define-gate>
    <define-gate name="too-few-pumps">
      <atleast min="2"><basic-event name="A"/><basic-event name="B"/><basic-event name="C"/></atleast>
    </define-gate>
    <define-CCF-group name="pumps" model="beta-factor">
      <members><basic-event name="A"/><basic-event name="B"/><basic-event name="C"/></members>
      <distribution>
        <exponential><parameter name="pump-rate"/><system-mission-time/></exponential>
      </distribution>
      <factor level="3"><float value="0.05"/></factor>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-parameter name="pump-rate" unit="years-1">
      <lognormal-deviate><float value="0.2"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-basic-event name="valve">
      <label>The inlet valve fails to open</label>
      <float value="1e-4"/>
    </define-basic-event>
  </model-data>
</opsa-mef>
